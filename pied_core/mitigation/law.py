"""The power law Λ(λ) = Λ0 + κ·λ^η, which extrapolates CFE's factors to larger sizes λ."""

from dataclasses import dataclass, field
from statistics import NormalDist
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Floats
from pied_core.errors import InputError

FEWEST_POINTS = 3

# The paper requires a law that rises and saturates, so κ ≤ 0 and η < 0. Outside this range
# of η, the law cannot be told from a step or a logarithm.
_ETAS = -np.geomspace(8, 0.01, 400)
_ROUNDING = 1e-9
_Size = TypeVar("_Size", float, Floats)


class Prediction(NamedTuple):
    """A predicted correction factor.

    Attributes:
        value: The factor that the best-fitting law gives.
        low: The lower end of its confidence interval.
        high: The upper end.
    """

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class _Points:
    sizes: Floats
    factors: Floats
    errors: Floats

    def fit(self, eta: float) -> tuple[Floats, float]:
        """Return the least-squares (Λ0, κ) with κ ≤ 0 for a fixed η, and their χ²."""
        weights = self.errors**-2
        power = self.sizes**eta
        mean_power, mean = (np.average(v, weights=weights) for v in (power, self.factors))
        shift = power - mean_power
        kappa = min(float(weights @ (shift * (self.factors - mean)) / (weights @ shift**2)), 0.0)
        misses = self.factors - mean - kappa * shift
        return np.array([mean - kappa * mean_power, kappa]), float(weights @ misses**2)

    def variance(self, eta: float, size: float) -> float:
        """Return the variance of the fitted Λ at `size`, for a fixed η."""
        weights = self.errors**-2
        power = self.sizes**eta
        mean_power = np.average(power, weights=weights)
        leverage = (size**eta - mean_power) ** 2 / (weights @ (power - mean_power) ** 2)
        return float(1 / weights.sum() + leverage)


class PowerLaw:
    """The function Λ(λ) = limit + kappa·λ^eta, for both a fitted law and a stored one."""

    limit: float
    kappa: float
    eta: float

    def at(self, size: _Size) -> _Size:
        """Return the correction factor Λ.

        Args:
            size: λ, as one number or an array.
        """
        return self.limit + self.kappa * size**self.eta  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Law(PowerLaw):
    """A fitted law Λ(λ) = limit + kappa·λ^eta.

    Attributes:
        limit: Λ0, the factor that very large sizes approach.
        kappa: κ, which is 0 or negative.
        eta: η, which is negative.
        warnings: The ways in which the data fail to determine the law.
    """

    limit: float
    kappa: float
    eta: float
    warnings: tuple[str, ...]
    _points: _Points = field(repr=False, compare=False)

    def predict(self, size: float, confidence: float = 0.95) -> Prediction:
        """Return the factor at one size, with an interval that covers every law that fits the data.

        Args:
            size: λ.
            confidence: The probability that the interval holds the true factor.
        """
        if not (0 < size < np.inf and 0 < confidence < 1):
            raise InputError("Give a finite λ above 0, and a confidence between 0 and 1.")
        value = self.at(size)
        ends = [value]
        for eta, (limit, kappa), slack in _allowed(self._points, self.eta, confidence):
            centre = limit + kappa * size**eta
            reach = np.sqrt(slack * self._points.variance(eta, size))
            ends += [centre - reach, centre + reach]
        return Prediction(value, float(min(ends)), float(max(ends)))


def fit_law(sizes: ArrayLike, factors: ArrayLike, errors: ArrayLike | None = None) -> Law:
    """Fit Λ(λ) = Λ0 + κ·λ^η to correction factors by least squares.

    Args:
        sizes: The sizes λ, of which at least three must differ.
        factors: The factor Λ at each size.
        errors: Their standard errors. Without them, the scatter about the fit is used.

    >>> sizes = np.array([2, 4, 8, 16, 32])
    >>> law = fit_law(sizes, 2 - 1.5 * sizes**-0.5)
    >>> round(law.limit, 4), round(law.kappa, 4), round(law.eta, 4), law.warnings
    (2.0, -1.5, -0.5, ())
    """
    points = _checked(sizes, factors, errors)
    eta = _best_eta(points)
    # If the factors scatter by more than their errors, or have none, the scatter sets the errors.
    scatter = np.sqrt(points.fit(eta)[1] / max(len(points.sizes) - FEWEST_POINTS, 1))
    least = _ROUNDING if errors is None else 1.0
    points = _Points(points.sizes, points.factors, points.errors * max(scatter, least))
    limit, kappa = points.fit(eta)[0]
    return Law(float(limit), float(kappa), eta, _warnings(points, eta), points)


def _checked(sizes: ArrayLike, factors: ArrayLike, errors: ArrayLike | None) -> _Points:
    x, y = np.asarray(sizes, dtype=float), np.asarray(factors, dtype=float)
    sigma = np.ones_like(y) if errors is None else np.asarray(errors, dtype=float)
    if x.ndim != 1 or not x.shape == y.shape == sigma.shape:
        raise InputError("Give sizes, factors and errors as lists of one length.")
    if not np.isfinite([x, y, sigma]).all() or (x <= 0).any() or (sigma < 0).any():
        raise InputError("Give finite numbers, with sizes above 0 and no error below 0.")
    if len(set(x)) < FEWEST_POINTS:
        raise InputError(
            f"A law has three parameters and {len(set(x))} sizes cannot fix them; "
            f"calibrate at {FEWEST_POINTS} or more."
        )
    return _Points(x, y, np.maximum(sigma, _ROUNDING))


def _best_eta(points: _Points) -> float:
    """Return the η of least χ², by refining a grid, since χ² can be flat or least at an end."""
    etas = _ETAS
    for _ in range(8):
        best = int(np.argmin([points.fit(eta)[1] for eta in etas]))
        eta = float(etas[best])
        etas = np.linspace(etas[max(best - 1, 0)], etas[min(best + 1, len(etas) - 1)], 21)
    return eta


def _allowed(points: _Points, best: float, confidence: float) -> list[tuple[float, Floats, float]]:
    """Return each η within the confidence region, with its (Λ0, κ) and its margin in χ²."""
    ceiling = points.fit(best)[1] + NormalDist().inv_cdf((1 + confidence) / 2) ** 2
    # The allowed range may be narrower than the grid's step.
    nearby = best * (1 + np.outer([-1, 1], np.geomspace(1e-9, 0.02, 60)).ravel())
    fits = [(eta, *points.fit(eta)) for eta in (best, *nearby, *_ETAS)]
    return [(eta, line, ceiling - chi2) for eta, line, chi2 in fits if chi2 <= ceiling]


def _warnings(points: _Points, eta: float) -> tuple[str, ...]:
    warnings = []
    etas = [allowed[0] for allowed in _allowed(points, eta, 0.95)]
    if min(etas) <= _ETAS[0] or max(etas) >= _ETAS[-1] or min(etas) < 3 * max(etas):
        steepest = "-inf" if min(etas) <= _ETAS[0] else f"{min(etas):.2g}"
        flattest = "0" if max(etas) >= _ETAS[-1] else f"{max(etas):.2g}"
        warnings.append(
            f"The law is loosely fixed: any exponent η from {steepest} to {flattest} fits the "
            "factors, so its limit for large sizes is unreliable. Calibrate at more sizes."
        )
    elif len(points.sizes) == FEWEST_POINTS:
        warnings.append("Three points fit three parameters, so nothing tests the law's form.")
    if (np.diff(points.factors[np.argsort(points.sizes)]) < 0).any():
        warnings.append(
            "The law assumes correction factors that rise with the size, and these do not. "
            "Calibrate with more shots, or at more sizes, before extrapolating."
        )
    elif eta >= _ETAS[-1]:
        warnings.append("The factors show no sign of saturating, so the law will predict too low.")
    return tuple(warnings)
