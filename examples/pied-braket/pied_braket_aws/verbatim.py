"""Placed gates as OpenQASM that a processor runs verbatim, with no compiler of Braket's between."""

from math import pi
from typing import Any

from pied_core.circuits import Angle
from pied_core.devices import Instruction, Listing, as_pulses
from pied_core.plugins import InputError

# The native gates of IQM, AQT, Rigetti and IonQ. The two-qubit gate comes last.
GATE_SETS = [("prx", "cz"), ("prx", "xx"), ("rx", "rz", "cz"), ("gpi", "gpi2", "zz")]


def gate_set(properties: dict[str, Any]) -> tuple[str, ...]:
    """The first of the known sets of native gates that a processor has."""
    offered = [name.lower() for name in properties["paradigm"].get("nativeGateSet", [])]
    if known := [names for names in GATE_SETS if set(names) <= set(offered)]:
        return known[0]
    raise InputError(f"The device's native gates are {offered}; choose one with {GATE_SETS}.")


def write_program(listing: Listing, native: tuple[str, ...]) -> str:
    """The text of a listing whose time has been set."""
    gates = list(listing.instructions)
    # Braket measures only qubits that the box touches, so an idle one gets two half turns.
    idle = set(listing.measured).difference(*(gate.qubits for gate in gates if gate.name != "rz"))
    gates += [Instruction("rx", (qubit,), (Angle(pi),)) for qubit in 2 * sorted(idle)]
    lines = ["OPENQASM 3.0;", f"bit[{len(listing.measured)}] b;", "#pragma braket verbatim", "box{"]
    for gate in gates if "rz" in native else as_pulses(gates, native[-1]):
        name, angles = native[-1] if gate.is_two_qubit else gate.name, gate.values
        if name == "r" and "prx" in native:
            name = "prx"
        elif name == "r":  # The core gives IonQ only quarter and half turns.
            name, angles = "gpi2" if angles[0] < 3 else "gpi", angles[1:]
        arguments = f"({', '.join(map(str, angles))})" if angles else ""
        lines.append(f"{name}{arguments} {', '.join(f'${qubit}' for qubit in gate.qubits)};")
    ending = (f"b[{bit}] = measure ${qubit};" for bit, qubit in enumerate(listing.measured))
    return "\n".join([*lines, "}", *ending])
