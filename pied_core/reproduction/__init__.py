"""Reproduces the paper's figures and numbers. docs/reproducing-the-paper.md describes them."""

from pied_core.reproduction.outcome import Reproduction
from pied_core.reproduction.writing import reproduce

__all__ = ["Reproduction", "reproduce"]
