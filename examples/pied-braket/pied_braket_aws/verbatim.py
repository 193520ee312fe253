"""Placed gates as OpenQASM that a processor runs verbatim, with no compiler of Braket's between."""

from collections import defaultdict
from math import pi, remainder, tau

from pied_core.devices import Listing
from pied_core.plugins import InputError

# The native gates of IQM, AQT, Rigetti and IonQ, and the one-qubit gates to ask the core for.
GATE_SETS = dict.fromkeys([("prx", "cz"), ("prx", "xx")], ("rz", "r"))
GATE_SETS |= dict.fromkeys([("rx", "rz", "cz"), ("gpi", "gpi2", "zz")], ("rz", "rx"))


def gate_set(properties: dict) -> tuple[str, ...]:
    """The first of the known sets of native gates that a processor has."""
    offered = [name.lower() for name in properties["paradigm"].get("nativeGateSet", [])]
    if known := [names for names in GATE_SETS if set(names) <= set(offered)]:
        return known[0]
    raise InputError(f"The device's native gates are {offered}; choose one with {[*GATE_SETS]}.")


def write_program(listing: Listing, native: tuple[str, ...]) -> str:
    """The text of a listing whose time has been set."""
    gates = [(gate.name, gate.qubits, gate.values) for gate in listing.instructions]
    # Braket measures only qubits that the box touches, so an idle one gets two half turns.
    idle = set(listing.measured).difference(*(on for name, on, _ in gates if name != "rz"))
    gates += [("rx", (qubit,), (pi,)) for qubit in 2 * sorted(idle)]
    lines = ["OPENQASM 3.0;", f"bit[{len(listing.measured)}] b;", "#pragma braket verbatim", "box{"]
    for name, qubits, angles in gates if "rx" in native else _as_pulses(gates, native):
        arguments = f"({', '.join(map(str, angles))})" if angles else ""
        lines.append(f"{name}{arguments} {', '.join(f'${qubit}' for qubit in qubits)};")
    ending = (f"b[{bit}] = measure ${qubit};" for bit, qubit in enumerate(listing.measured))
    return "\n".join([*lines, "}", *ending])


def _as_pulses(gates: list[tuple], native: tuple[str, ...]):
    """A turn about Z is never run: it shifts the phase of the qubit's later pulses instead."""
    frame = defaultdict(float)
    for name, qubits, angles in gates:
        if name == "rz":
            frame[qubits[0]] += angles[0]
        elif name != "cz":
            turn, phase = remainder(angles[0], tau), angles[1] if name == "r" else 0
            phase = (phase - frame[qubits[0]] + (pi if turn < 0 else 0)) % tau
            if "prx" in native:
                yield "prx", qubits, (abs(turn), phase)
            else:  # The core gives such a device only quarter and half turns.
                yield "gpi2" if abs(turn) < 3 else "gpi", qubits, (phase,)
        elif "cz" in native:
            yield name, qubits, angles
        else:  # CZ is ZZ(π/2) and a quarter turn back about each Z. XX is ZZ in another basis.
            to_x = [] if "zz" in native else [(qubit,) for qubit in qubits]
            yield from (("prx", qubit, (pi / 2, pi / 2)) for qubit in to_x)
            yield "xx" if to_x else "zz", qubits, (pi / 2,)
            yield from (("prx", qubit, (pi / 2, 3 * pi / 2)) for qubit in to_x)
            frame.update({qubit: frame[qubit] - pi / 2 for qubit in qubits})
