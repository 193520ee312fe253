"""Reproduces the figures and numbers of arXiv:2605.28964. See docs/reproducing-the-paper.md."""

from pied_core.reproduction.outcome import Reproduction
from pied_core.reproduction.writing import reproduce

__all__ = ["Reproduction", "reproduce"]
