"""A measured purity curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pied_core.arrays import Floats
from pied_core.errors import InputError


@dataclass(frozen=True, eq=False, init=False)
class Curve:
    """A purity curve: the purity at increasing times, measured in one batch or several.

    A purity below 0 or above 1 is kept as it is, since clipping it would bias the modes.

    Attributes:
        t: The times.
        batches: The purities, with one row for each repetition of the experiment.
        error: The standard error of the mean over the batches at each time, or None if not known.

    >>> Curve([0, 1], [[1.0, 0.4], [1.0, 0.6]]).purity
    array([1. , 0.5])
    """

    t: Floats
    batches: Floats
    error: Floats | None

    def __init__(self, t: ArrayLike, purity: ArrayLike, error: ArrayLike | None = None) -> None:
        """Check the values and keep a read-only copy of them.

        Args:
            t: The times, in increasing order.
            purity: One purity for each time, or one such row for each batch.
            error: The standard error of the mean purity: one for each time, or one for all.
        """
        times = _finite("t", t)
        batches = np.atleast_2d(_finite("purity", purity))
        errors = None if error is None else _finite("error", error)
        if errors is not None and errors.ndim == 0:
            errors = np.broadcast_to(errors, times.shape)
        if times.ndim != 1 or batches.shape[1:] != times.shape or not batches.size:
            raise InputError(
                f"The curve has times of shape {times.shape} and purities of shape "
                f"{batches.shape}; give one purity for each time in each batch."
            )
        if errors is not None and (errors.shape != times.shape or (errors < 0).any()):
            raise InputError("Give one error for each time of the curve, and none below 0.")
        if (np.diff(times) <= 0).any():
            raise InputError("The curve's times do not rise; sort them and give each once.")
        object.__setattr__(self, "t", times)
        object.__setattr__(self, "batches", batches)
        object.__setattr__(self, "error", errors)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )

    def __hash__(self) -> int:
        return hash(self.batches.shape)

    @property
    def purity(self) -> Floats:
        """The mean over the batches at each time."""
        return np.asarray(self.batches.mean(axis=0))

    @property
    def spread(self) -> Floats | None:
        """The standard error of that mean, from the scatter of the batches. None for one batch."""
        count = len(self.batches)
        return self.batches.std(axis=0, ddof=1) / np.sqrt(count) if count > 1 else None


def _finite(name: str, values: ArrayLike) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The curve's {name} is not an array of numbers.") from None
    if not np.isfinite(array).all():
        raise InputError(f"The curve's {name} holds NaN or infinity; measure that point again.")
    array.flags.writeable = False
    return array
