"""Convert between PIED's lists of gates and Qiskit's circuits."""

from collections.abc import Callable, Mapping
from typing import Any

from qiskit.circuit import (
    ClassicalRegister,
    Parameter,
    ParameterExpression,
    QuantumCircuit,
    QuantumRegister,
)
from qiskit.circuit.library import get_standard_gate_name_mapping

from pied_core.circuits import Angle
from pied_core.devices import Instruction, Listing

TIME = Parameter("t")
STANDARD_GATES = get_standard_gate_name_mapping()


def to_qiskit(
    listing: Listing, width: int, own_gates: Mapping[str, Callable[..., Any]] | None = None
) -> QuantumCircuit:
    """Return a Qiskit circuit of some gates, measured into one classical register, `outcome`.

    Args:
        listing: The gates, and the qubits to measure.
        width: The number of qubits in the Qiskit circuit.
        own_gates: For each gate that has a vendor's own class, a function that builds the vendor's
            gate from the angles.
    """
    circuit = QuantumCircuit(
        QuantumRegister(width, "q"), ClassicalRegister(len(listing.measured), "outcome")
    )
    for step in listing.instructions:
        make = own_gates.get(step.name) if own_gates else None
        gate = make(*map(_expression, step.angles)) if make else gate_of(step)
        circuit.append(gate, step.qubits, copy=False)
    circuit.measure(listing.measured[::-1], circuit.clbits)
    return circuit


def from_qiskit(circuit: QuantumCircuit) -> Listing:
    """Return the gates and the measured qubits of a Qiskit circuit.

    Args:
        circuit: A circuit of standard gates that measures each classical bit once, at the end.
    """
    instructions, measured = [], {}
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        if step.name == "measure":
            measured[circuit.find_bit(step.clbits[0]).index] = qubits[0]
        elif step.name not in ("barrier", "global_phase"):
            instructions.append(Instruction(step.name, qubits, tuple(map(_angle, step.params))))
    return Listing(tuple(instructions), tuple(measured[bit] for bit in sorted(measured)[::-1]))


def gate_of(step: Instruction) -> Any:
    """Return the Qiskit gate for one of PIED's gates, with the time as the parameter `t`.

    Args:
        step: The gate. Its qubits are not used.
    """
    gate = STANDARD_GATES[step.name]
    return gate.base_class(*map(_expression, step.angles)) if step.angles else gate


def _expression(angle: Angle) -> Any:
    if not angle.rate:
        return angle.constant
    return angle.rate * TIME + angle.constant if angle.constant else angle.rate * TIME


def _angle(value: Any) -> Angle:
    if isinstance(value, ParameterExpression) and value.parameters:
        return Angle(float(value.bind({TIME: 0.0})), float(value.gradient(TIME)))
    return Angle(float(value))
