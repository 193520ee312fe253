"""What a run learned about its qubits: the signal that each kept, and what was predicted."""

from collections.abc import Sequence
from statistics import median

from pied_core.model.record import Record
from pied_core.text import listed

# A qubit is named if it lost twice what was predicted, and 2% and 3 errors more than that.
_LOSS_RATIO, _LEAST_EXTRA_LOSS, _LEAST_ERRORS = 2, 0.02, 3
_MOST_QUBITS_NAMED = 4


class QubitSignal(Record):
    """The signal that one measured qubit kept: its ⟨Z⟩ at t = 0, less any bias towards 0 or 1.

    Attributes:
        bit: The qubit's position in an outcome, counted from the left from 0.
        qubit: Its number on the device, if that is known.
        signal: The fraction of the ideal signal that it kept, from 0 (none) to 1 (all).
        error: The standard error of `signal`.
        predicted: The fraction that the device's calibration predicts, if it has one.
    """

    bit: int
    qubit: int | None
    signal: float
    error: float
    predicted: float | None


class CopySignal(Record):
    """The signal that one copy of the circuit kept.

    Attributes:
        signal: The fraction of the ideal purity signal that it kept, from 0 (none) to 1 (all).
        error: The standard error of `signal`.
        predicted: The fraction that the device's calibration predicts, if it has one.
        qubits: The signal of each measured qubit. It is known only for the echo of the uniform
            state, from the counts of every outcome.
    """

    signal: float
    error: float
    predicted: float | None
    qubits: tuple[QubitSignal, ...]


def describe_signals(copies: Sequence[CopySignal]) -> list[str]:
    """Return sentences that compare the signal kept with the prediction, if there is one."""
    predictions = [copy.predicted for copy in copies if copy.predicted is not None]
    if not predictions:
        return []
    which = " (the median over the copies)" * (len(copies) > 1)
    kept, predicted = median(copy.signal for copy in copies), median(predictions)
    lines = [f"Signal kept{which}: {kept:z.0%}, where the calibration predicts {predicted:.0%}."]
    poor = [qubit for copy in copies for qubit in copy.qubits if _is_poor(qubit)]
    if poor:
        names = (
            f"{each.qubit} ({each.signal:z.0%}, not {each.predicted:.0%})"
            for each in sorted(poor, key=lambda qubit: qubit.signal)
        )
        lines.append(f"Measured qubits that kept far less: {listed(names, _MOST_QUBITS_NAMED)}.")
    return lines


def _is_poor(qubit: QubitSignal) -> bool:
    if qubit.predicted is None:
        return False
    margin = _LEAST_EXTRA_LOSS + _LEAST_ERRORS * qubit.error
    return 1 - qubit.signal > _LOSS_RATIO * (1 - qubit.predicted) + margin


class ChipRecord(Record):
    """What a run stores about its chip, as `Usage.chip`. Older runs lack the last two fields.

    Attributes:
        couplers: The pairs of qubits that are coupled.
        positions: Where to draw each qubit, if the device says.
        dampings: For each copy, the fraction of the signal that it was predicted to keep.
        measured: For each copy, its measured qubits, in the order of an outcome's bits.
        qubit_signals: For each copy, the predicted signal of those qubits, if there is one.
    """

    couplers: tuple[tuple[int, int], ...] = ()
    positions: dict[int, tuple[float, float]] | None = None
    dampings: tuple[float, ...] = ()
    measured: tuple[tuple[int, ...], ...] = ()
    qubit_signals: tuple[tuple[float, ...] | None, ...] = ()
