"""Error mitigation (CFE and ZNE) as functions of plain numbers, usable for any experiment."""

from pied_core.analysis.estimate import Estimate
from pied_core.mitigation.cfe import correction_factor
from pied_core.mitigation.law import Law, Prediction, fit_law
from pied_core.mitigation.zne import Extrapolated, extrapolate

__all__ = [
    "Estimate",
    "Extrapolated",
    "Law",
    "Prediction",
    "correction_factor",
    "extrapolate",
    "fit_law",
]
