"""Reading the counts that a machine with no backend returned."""

from pied_core.exchange.counts import Counts
from pied_core.exchange.folders import is_counts_folder

__all__ = ["Counts", "is_counts_folder"]
