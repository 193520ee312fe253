"""Translate PIED's gates into Cirq's. Simulators, samplers and chips all use this translation."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import cirq
import sympy

from pied_core.circuits import Angle
from pied_core.devices import Instruction, Listing

from .depolarizing import CirqPairMixing

TIME = sympy.Symbol("t")
KEY = "outcome"

_FIXED_GATES = {"h": cirq.H, "cx": cirq.CNOT, "cz": cirq.CZ, "iswap": cirq.ISWAP}
_FIXED_GATES |= {"cswap": cirq.CSWAP}
_ROTATIONS = {"rx": cirq.XPowGate, "ry": cirq.YPowGate, "rz": cirq.ZPowGate}
_ROTATIONS |= {"rxx": cirq.XXPowGate, "rzz": cirq.ZZPowGate}


def gate_of(step: Instruction, *, phased_xz: bool = True) -> Any:
    """Return the Cirq gate for one of PIED's gates, with the time as the symbol `t`.

    Args:
        step: The gate. Its qubits are not used.
        phased_xz: Whether a pulse `r` becomes a `PhasedXZGate`, or else a `PhasedXPowGate`.
    """
    if not step.angles:
        return _FIXED_GATES[step.name]
    turn, *axis = map(_half_turns, step.angles)
    if step.name == "r" and not phased_xz:
        return cirq.PhasedXPowGate(exponent=turn, phase_exponent=axis[0])
    if step.name == "r":
        return cirq.PhasedXZGate(x_exponent=turn, z_exponent=0, axis_phase_exponent=axis[0])
    return _ROTATIONS[step.name](exponent=turn)


def line_circuit(listing: Listing, noise: float = 0.0) -> Any:
    """Return a Cirq circuit on `LineQubit`s, whose last moment is the measurement.

    Args:
        listing: The gates, and the qubits to measure.
        noise: The probability that a CNOT leaves its two qubits in the fully mixed state.
    """

    def operations() -> Iterator[Any]:
        mixing = CirqPairMixing(noise)
        for step in listing.instructions:
            qubits = [cirq.LineQubit(qubit) for qubit in step.qubits]
            yield gate_of(step).on(*qubits)
            if noise and step.name == "cx":
                yield mixing.on(*qubits)

    return cirq.Circuit(operations()) + measurement(map(cirq.LineQubit, listing.measured))


def measurement(qubits: Iterable[Any]) -> Any:
    """Return a moment that measures some qubits under the key `outcome`.

    Args:
        qubits: Cirq's qubits, the most significant bit first.
    """
    return cirq.Moment(cirq.measure(*qubits, key=KEY))


def _half_turns(angle: Angle) -> Any:
    """Return angle/π, which is the exponent of a Cirq gate: a number, or an expression in `t`."""
    constant = math.remainder(angle.constant / math.pi, 2)
    return constant + angle.rate / math.pi * TIME if angle.rate else constant
