"""Check that the user's own Cirq noise model acts on PIED's circuit.

A `cirq.NoiseModel` can be any function of a moment. So it is tried on the circuit's own gates, and
on other common gates to learn which ones it was written for.
"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import cirq

from pied_core.plugins import Program, ignored_noise

from .to_cirq import TIME

_COMMON_GATES = (
    *(cirq.I, cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.S, cirq.T, cirq.X**0.5),
    *(cirq.rx(1), cirq.ry(1), cirq.rz(1), cirq.PhasedXPowGate(phase_exponent=0.25)),
    cirq.PhasedXZGate(x_exponent=0.5, z_exponent=0, axis_phase_exponent=0),
    *(cirq.CNOT, cirq.CZ, cirq.SWAP, cirq.ISWAP, cirq.SQRT_ISWAP, cirq.FSimGate(1, 1)),
    *(cirq.ZZ**0.5, cirq.XX**0.5, cirq.ms(1)),
)


def noise_warnings(model: Any, program: Program) -> list[str]:
    """Return a warning if a simulator's noise model leaves gates of PIED's circuit without noise.

    Args:
        model: The `noise` attribute of the user's sampler, or None if it has none.
        program: The compiled program, whose `native` is a Cirq circuit.
    """
    if not isinstance(model, cirq.NoiseModel) or model == cirq.NO_NOISE:
        return []
    run = {*cirq.resolve_parameters(program.native, {TIME: 1.0}).all_operations()}
    qubits = sorted(program.native.all_qubits())
    pair = min((each.qubits for each in run if _kind(each)[1] == 2), default=qubits[:1])
    probes = [g.on(*pair[: g.num_qubits()]) for g in _COMMON_GATES if g.num_qubits() <= len(pair)]

    def noisy(operations: Iterable[Any]) -> set[tuple[str, int]]:
        return {_kind(each) for each in operations if _gets_noise(model, each, qubits)}

    physical = {_kind(each) for each in run if not isinstance(each.gate, cirq.ZPowGate)}
    return ignored_noise(noisy(probes), noisy(run), physical)


def _gets_noise(model: Any, operation: Any, qubits: list[Any]) -> bool:
    # A model may raise anything for a gate that it does not know.
    with suppress(Exception):
        moments = model.noisy_moments([cirq.Moment(operation)], qubits)
        return [each.untagged for each in cirq.flatten_to_ops(moments)] != [operation]
    return False


def _kind(operation: Any) -> tuple[str, int]:
    size = 0 if cirq.is_measurement(operation) else len(operation.qubits)
    return type(operation.gate).__name__.removeprefix("_"), size
