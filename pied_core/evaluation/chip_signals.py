"""Comparing the fraction of the ideal signal that survived noise with the predicted fraction.

The fraction is given for each copy of the circuit on the chip, and for each measured qubit.
"""

from collections.abc import Sequence
from typing import TypeVar

from pied_core.analysis.estimate import Estimate
from pied_core.analysis.weighted.masks import qubit_signals
from pied_core.evaluation.pooling import contradicted
from pied_core.model.measurement import Measurement
from pied_core.model.mitigation_methods import signal_kept
from pied_core.model.result import CopyReport
from pied_core.model.signals import ChipRecord, CopySignal, QubitSignal

_Entry = TypeVar("_Entry")


def chip_signals(measurement: Measurement, by_copy: Sequence[CopyReport]) -> tuple[CopySignal, ...]:
    """Return the signal of each copy and of its qubits. It is empty for a noiseless simulation.

    Args:
        measurement: The data, with the device's predictions if it made any.
        by_copy: The signal that each copy kept, if there are several.
    """
    if measurement.sampling.noiseless:
        return ()
    chip = ChipRecord.model_validate(measurement.usage.chip or {})
    kept = [Estimate(copy.damping, copy.error) for copy in by_copy] or [_only_copy(measurement)]
    qubits = _qubits(measurement, chip)
    return tuple(
        CopySignal(
            signal=signal,
            error=error,
            predicted=_entry(chip.dampings, copy),
            qubits=_entry(qubits, copy) or (),
        )
        for copy, (signal, error) in enumerate(kept)
    )


def _only_copy(measurement: Measurement) -> Estimate:
    """Return the self-calibration, unless the curve has no peak to match, as with stuck qubits."""
    calibrated, purity = signal_kept(measurement.purity, measurement), measurement.curve.purity
    peak = (purity[0] - purity.mean()) / (1 - measurement.bounds.floor[0])
    return (
        Estimate(max(peak, 0), calibrated.error) if contradicted(calibrated, peak) else calibrated
    )


def _qubits(measurement: Measurement, chip: ChipRecord) -> list[tuple[QubitSignal, ...]]:
    """Return the measured qubits of each copy, if the counts show their signals."""
    setup, counts = measurement.setup, measurement.counts
    if not (setup.is_uniform_echo and counts and counts.sweep.shape[-1] == setup.dimension):
        return []
    signals, errors = qubit_signals(counts, setup.dimensions[1], exact=measurement.sampling.exact)
    return [
        tuple(
            QubitSignal(
                bit=bit,
                qubit=_entry(_entry(chip.measured, copy), bit),
                signal=signal,
                error=errors[copy, bit],
                predicted=_entry(_entry(chip.qubit_signals, copy), bit),
            )
            for bit, signal in enumerate(row)
        )
        for copy, row in enumerate(signals)
    ]


def _entry(entries: Sequence[_Entry] | None, index: int) -> _Entry | None:
    return entries[index] if entries and index < len(entries) else None
