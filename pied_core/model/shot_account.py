"""Break a measurement's total shots down by noise scale and calibration points, for reports."""

from typing import NamedTuple

from pied_core.model.measurement import Measurement


class ShotPart(NamedTuple):
    """One line of the breakdown of a run's shots: a group of time points with equal shots."""

    name: str
    points: int
    batches: int
    shots: int

    @property
    def total(self) -> int:
        """The total shots of this group, over all its time points and batches."""
        return self.points * self.batches * self.shots

    def __str__(self) -> str:
        batches = f" × {self.batches} batches" * (self.batches > 1)
        return f"{counted(self.points, 'point')}{batches} × {self.shots:,} shots"


def shot_parts(measurement: Measurement) -> list[ShotPart]:
    """Break a measurement's shots down into each noise scale and the extra points at t = 0.

    The list is empty if the number of shots is not known.
    """
    shots, curves = measurement.sampling.shots, measurement.curves
    if not shots:
        return []
    parts = [
        ShotPart(
            "sweep" + f" at noise scale {scale:.3g}" * (len(curves) > 1),
            len(curve.t),
            len(curve.batches),
            shots,
        )
        for scale, curve in curves.items()
    ]
    if repeats := measurement.purity.start_repeats:
        parts.append(ShotPart("calibration at t = 0", repeats.batches.size, 1, shots))
    return parts


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, in the plural if need be.

    >>> counted(1, "twirl"), counted(1200, "shot")
    ('1 twirl', '1,200 shots')
    """
    return f"{count:,} {noun}" + "s" * (count != 1)
