"""Write a compiled circuit as verbatim OpenQASM, which Braket runs without compiling it again."""

from math import pi
from typing import Any

from pied_core.devices import Listing

# PIED's name for each of Braket's native gates. `ms` is `rxx` when its two phases are 0.
ONE_QUBIT_GATES = {"prx": "r", "rx": "rx", "rz": "rz", "gpi": "gpi", "gpi2": "gpi2"}
TWO_QUBIT_GATES = {"zz": "rzz", "xx": "rxx", "ms": "rxx", "cz": "cz", "iswap": "iswap"}
_FLIPS = {"r": (pi, 0), "rx": (pi,), "gpi": (0,)}


def write_program(listing: Listing, properties: dict[str, Any]) -> str:
    """Return the OpenQASM of a circuit at one time point, in a processor's native gates."""
    offered = [name.lower() for name in properties["paradigm"]["nativeGateSet"]]
    names = {ours: n for n, ours in (ONE_QUBIT_GATES | TWO_QUBIT_GATES).items() if n in offered}
    gates: list[Any] = [(gate.name, gate.values, gate.qubits) for gate in listing.instructions]
    # Braket measures only qubits that have a gate, so an idle one is flipped twice.
    idle = set(listing.measured).difference(*(gate.qubits for gate in listing.instructions))
    flip = next(name for name in _FLIPS if name in names)
    gates += [(flip, _FLIPS[flip], [qubit]) for qubit in 2 * sorted(idle)]
    lines = ["OPENQASM 3.0;", f"bit[{len(listing.measured)}] b;", "#pragma braket verbatim", "box{"]
    for name, values, qubits in gates:
        angles = (0, 0, *values) if names[name] == "ms" else values
        arguments = f"({', '.join(map(str, angles))})" if angles else ""
        lines.append(f"{names[name]}{arguments} {', '.join(f'${qubit}' for qubit in qubits)};")
    ending = (f"b[{bit}] = measure ${qubit};" for bit, qubit in enumerate(listing.measured))
    return "\n".join([*lines, "}", *ending])
