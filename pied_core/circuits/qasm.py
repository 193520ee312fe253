"""Circuits as OpenQASM 3."""

from pied_core.circuits.ir import CNOT, Angle, Circuit, Gate, Hadamard, RotateY
from pied_core.circuits.lowering import lower


def to_qasm(circuit: Circuit, time: float | None = None) -> str:
    """The lowered circuit at `time`, or with time as an input. `c` as an integer is the outcome."""
    bits = len(circuit.measured)
    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        # `t` itself names a gate in stdgates.inc.
        *(["input float[64] time;"] if time is None else []),
        f"qubit[{circuit.width}] q;",
        f"bit[{bits}] c;",
        *(_statement(gate, time) for gate in lower(circuit)),
        *(
            f"c[{bits - 1 - place}] = measure q[{qubit}];"
            for place, qubit in enumerate(circuit.measured)
        ),
    ]
    return "\n".join(lines) + "\n"


def _statement(gate: Gate, time: float | None) -> str:
    if isinstance(gate, Hadamard):
        name = "h"
    elif isinstance(gate, CNOT):
        name = "cx"
    else:
        name = f"{'ry' if isinstance(gate, RotateY) else 'rz'}({_expression(gate.angle, time)})"
    return f"{name} {', '.join(f'q[{qubit}]' for qubit in gate.qubits)};"


def _expression(angle: Angle, time: float | None) -> str:
    if time is not None or not angle.rate:
        return repr(float(angle.at(time or 0.0)))
    slope = f"{float(angle.rate)!r} * time"
    return f"{slope} + {float(angle.constant)!r}" if angle.constant else slope
