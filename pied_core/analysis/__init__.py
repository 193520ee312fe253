"""The purity's closed forms, its Fourier modes, and the bounds that tell primes from composites."""

from pied_core.analysis.bounds import Bounds
from pied_core.analysis.modes import cosine_modes
from pied_core.analysis.paper_rule import composite_bound, semiprime_curve, subintervals, threshold
from pied_core.analysis.theory import exact_modes, exact_purity

__all__ = [
    "Bounds",
    "composite_bound",
    "cosine_modes",
    "exact_modes",
    "exact_purity",
    "semiprime_curve",
    "subintervals",
    "threshold",
]
