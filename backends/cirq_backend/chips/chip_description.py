"""Build PIED's description of a Cirq chip: its couplers, gate errors and gate durations."""

import math
from dataclasses import replace
from typing import Any

import cirq

from pied_core.devices import Device, Instruction

from .cirq_chip import CirqChip, pulse

_NANOSECOND = 1e-9
_COHERENT_WEIGHT = 3
"""The weight of the coherent part of a CZ's error, against its random part, in choosing qubits.

A random error shrinks all Fourier modes of the purity alike, and a calibration undoes that. A wrong
angle shifts single modes, and adds up each time that the coupler is used. On Willow, weights from
3 to 6 choose the same qubits at d = 8 and 16. On those qubits, nearly the same fraction of the
ideal signal survives as with no extra weight, and the modes deviate from their fit by under half
as much.
"""


def describe(chip: CirqChip) -> Device:
    """Return the chip's description: its native gates and couplers, and any calibrated errors.

    Args:
        chip: The Cirq device, with its calibration if that is known.
    """
    positions = {
        number: (qubit.col, qubit.row)
        for number, qubit in enumerate(chip.qubits)
        if isinstance(qubit, cirq.GridQubit)
    }
    facts = _calibrated(chip) if chip.calibration else {"couplers": chip.couplers}
    each = [
        Device.of(
            chip.name,
            two_qubit_gate=name,
            one_qubit_gates=chip.one_qubit_gates,
            positions=positions or None,
            calibration_date=chip.calibration_date,
            **facts,
        )
        for name in chip.two_qubit_gates
    ]
    return replace(each[0], gates={name: on for one in each for name, on in one.gates.items()})


def _calibrated(chip: CirqChip) -> dict[str, Any]:
    """Return the chip's errors and durations, as keywords of `Device.of`."""
    noise, tilt = chip.calibration, pulse(cirq.H)
    cz_moments = {pair: list(chip.moments([Instruction("cz", pair)])) for pair in chip.couplers}
    return {
        "couplers": {
            pair: _infidelity(noise, *(gate for moment in moments for gate in moment))
            for pair, moments in cz_moments.items()
        },
        "one_qubit_error": {
            number: _infidelity(noise, tilt(qubit)) for number, qubit in enumerate(chip.qubits)
        },
        "readout_error": {
            number: sum(noise.readout_errors[qubit]) / 2 if qubit in noise.readout_errors else None
            for number, qubit in enumerate(chip.qubits)
        },
        "one_qubit_seconds": _seconds(noise, tilt),
        "two_qubit_seconds": sum(
            _seconds(noise, moment.operations[0].gate) for moment in cz_moments[chip.couplers[0]]
        ),
        "readout_seconds": _seconds(noise, cirq.MeasurementGate(1, "any")),
    }


def _infidelity(noise: Any, *operations: Any) -> float | None:
    """Return the average infidelity of some gates together, or None if one has no stated error."""
    errors = [_pauli_error(noise, operation) for operation in operations]
    stated = [error for error in errors if error is not None]
    if stated != errors:
        return None
    levels = 1 << len({qubit for gate in operations for qubit in gate.qubits})
    return (1 - math.prod(1 - error for error in stated)) * levels / (levels + 1)


def _pauli_error(noise: Any, operation: Any) -> float | None:
    """Return a gate's Pauli error from the calibration, with a CZ's coherent part weighted up."""
    key = cirq.OpIdentifier(_kind(noise, operation.gate), *operation.qubits)
    if key not in noise.gate_pauli_errors:
        return None
    error = float(noise.gate_pauli_errors[key])
    if operation.gate == cirq.CZ and key in noise.fsim_errors:
        coherent = 1 - abs(cirq.unitary(noise.fsim_errors[key]).trace() / 4) ** 2
        error += (_COHERENT_WEIGHT - 1) * float(coherent)
    return min(error, 1.0)


def _seconds(noise: Any, gate: Any) -> float:
    return float(noise.gate_times_ns[_kind(noise, gate)]) * _NANOSECOND


def _kind(noise: Any, gate: Any) -> Any:
    """Return the class under which the calibration lists a gate."""
    return next(kind for kind in noise.gate_times_ns if isinstance(gate, kind))
