"""Circuits out and counts back in, for a machine that has no backend."""

from pied_core.exchange.counts import Counts
from pied_core.exchange.export import ExportedFolder, export_circuit, export_folder
from pied_core.exchange.folders import is_counts_folder
from pied_core.exchange.sources import name_of, read_measured

__all__ = [
    "Counts",
    "ExportedFolder",
    "export_circuit",
    "export_folder",
    "is_counts_folder",
    "name_of",
    "read_measured",
]
