"""Write a compiled circuit as verbatim OpenQASM, which Braket runs without compiling it again."""

from math import pi
from typing import Any

from pied_core.circuits import Angle
from pied_core.devices import Instruction, Listing, as_pulses
from pied_core.plugins import InputError

# The native gates of IQM, AQT, Rigetti and IonQ. The two-qubit gate comes last.
GATE_SETS = [("prx", "cz"), ("prx", "xx"), ("rx", "rz", "cz"), ("gpi", "gpi2", "zz")]


def gate_set(properties: dict[str, Any]) -> tuple[str, ...]:
    """Return the first of `GATE_SETS` that the processor offers."""
    offered = [name.lower() for name in properties["paradigm"].get("nativeGateSet", [])]
    if known := [names for names in GATE_SETS if set(names) <= set(offered)]:
        return known[0]
    raise InputError(f"The device's native gates are {offered}; choose one with {GATE_SETS}.")


def write_program(listing: Listing, native: tuple[str, ...]) -> str:
    """Return the OpenQASM of a circuit at one time point, in the gates named by `native`."""
    gates = list(listing.instructions)
    # Braket measures only qubits that have a gate, so an idle one gets RX(π) twice.
    idle = set(listing.measured).difference(*(gate.qubits for gate in gates if gate.name != "rz"))
    gates += [Instruction("rx", (qubit,), (Angle(pi),)) for qubit in 2 * sorted(idle)]
    lines = ["OPENQASM 3.0;", f"bit[{len(listing.measured)}] b;", "#pragma braket verbatim", "box{"]
    for gate in gates if "rz" in native else as_pulses(gates, native[-1]):
        name, angles = native[-1] if gate.is_two_qubit else gate.name, gate.values
        if name == "r" and "prx" in native:
            name = "prx"
        elif name == "r":  # For IonQ the core uses only rotations by π/2 and π.
            name, angles = "gpi2" if angles[0] < 3 else "gpi", angles[1:]
        arguments = f"({', '.join(map(str, angles))})" if angles else ""
        lines.append(f"{name}{arguments} {', '.join(f'${qubit}' for qubit in gate.qubits)};")
    ending = (f"b[{bit}] = measure ${qubit};" for bit, qubit in enumerate(listing.measured))
    return "\n".join([*lines, "}", *ending])
