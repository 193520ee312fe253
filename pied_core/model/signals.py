"""How much of the ideal signal survived the noise on each qubit, as measured and as predicted."""

from collections.abc import Sequence
from statistics import median

from pied_core.model.record import Record
from pied_core.text import listed

# A qubit is named if it lost twice what was predicted, and 2% and 3 errors more than that.
_LOSS_RATIO, _LEAST_EXTRA_LOSS, _LEAST_ERRORS = 2, 0.02, 3
_MOST_QUBITS_NAMED = 4


class QubitSignal(Record):
    """The fraction of the ideal signal that survived the noise on one measured qubit.

    It is the qubit's ⟨Z⟩ at t = 0, less any bias towards 0 or 1.

    Attributes:
        bit: The qubit's position in an outcome, counted from the left from 0.
        qubit: Its number on the device, if that is known.
        signal: The fraction of the ideal signal that survived, from 0 (none) to 1 (all).
        error: The standard error of `signal`.
        predicted: The fraction that the device's calibration predicts, if it has one.
    """

    bit: int
    qubit: int | None
    signal: float
    error: float
    predicted: float | None


class CopySignal(Record):
    """How much of the ideal signal survived the noise in one copy of the circuit on the chip.

    Attributes:
        signal: The fraction of the ideal purity signal that survived, from 0 (none) to 1 (all).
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
    """Return sentences that compare the signal that survived the noise with the prediction.

    The list is empty if the device's calibration gives no prediction.
    """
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
        dampings: For each copy of the circuit, the fraction of the ideal signal that was predicted
            to survive the noise.
        measured: For each copy, its measured qubits, in the order of an outcome's bits.
        qubit_signals: For each copy, that fraction for each of its measured qubits, if predicted.
    """

    couplers: tuple[tuple[int, int], ...] = ()
    positions: dict[int, tuple[float, float]] | None = None
    dampings: tuple[float, ...] = ()
    measured: tuple[tuple[int, ...], ...] = ()
    qubit_signals: tuple[tuple[float, ...] | None, ...] = ()
