"""What the device layer needs to know of a chip: its couplers, errors and durations."""

import math
from typing import Any

import cirq

from pied_core.devices import Device, Instruction

from .chip import Chip, pulse

_NANOSECOND = 1e-9
_COHERENT_WEIGHT = 3
"""How many times the coherent part of a CZ's error counts when qubits are chosen.

A random error damps all modes alike, which a calibration undoes. A wrong angle moves single modes,
and adds up over a coupler's uses. On Willow, weights from 3 to 6 choose the same qubits at d = 8
and 16, and these leave well under half of the misfit at nearly the same damping.
"""


def describe(chip: Chip) -> Device:
    """The chip in CZ gates, pulses (`r`) and Z rotations, which are done in software."""
    positions = {
        number: (qubit.col, qubit.row)
        for number, qubit in enumerate(chip.qubits)
        if isinstance(qubit, cirq.GridQubit)
    }
    facts = _calibrated(chip) if chip.calibration else {"couplers": chip.couplers}
    return Device.of(
        chip.name,
        two_qubit_gate="cz",
        one_qubit_gates=("rz", "r"),
        positions=positions or None,
        calibration_date=chip.calibration_date,
        **facts,
    )


def _calibrated(chip: Chip) -> dict[str, Any]:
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
    """The average infidelity of some gates together."""
    errors = [_pauli_error(noise, operation) for operation in operations]
    stated = [error for error in errors if error is not None]
    if stated != errors:
        return None
    levels = 1 << len({qubit for gate in operations for qubit in gate.qubits})
    return (1 - math.prod(1 - error for error in stated)) * levels / (levels + 1)


def _pauli_error(noise: Any, operation: Any) -> float | None:
    """Google's measure of a gate's error, in which a CZ's coherent part is given more weight."""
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
    """The class under which the calibration lists a gate."""
    return next(kind for kind in noise.gate_times_ns if isinstance(gate, kind))
