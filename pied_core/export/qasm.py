"""Circuits as OpenQASM 2, OpenQASM 3 and Braket's dialect of it."""

from typing import Literal

from pied_core.circuits import Angle
from pied_core.devices import Instruction, Listing
from pied_core.devices.angle_range import RangedListing
from pied_core.errors import InputError

Dialect = Literal["2", "3", "braket"]

_BRAKET_NAMES = {"cx": "cnot", "sx": "v", "r": "prx", "rzz": "zz", "id": "i", "u1": "phaseshift"}
_BRAKET_NAMES |= {"u": "U", "u3": "U", "rxx": "xx"}
# Qiskit's importer takes a gate's parameters in alphabetical order, so they are numbered.
_IN_NEITHER_LIBRARY = {
    "r": "gate r(p0, p1) a { rz(-p1) a; rx(p0) a; rz(p1) a; }",
    "rzz": "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
    "ecr": "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }",
    "rxx": "gate rxx(theta) a, b { cx a, b; rx(theta) a; cx a, b; }",
    "iswap": "gate iswap a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
    "gpi": "gate gpi(phi) a { rz(-phi) a; rx(pi) a; rz(phi) a; }",
    "gpi2": "gate gpi2(phi) a { rz(-phi) a; rx(pi/2) a; rz(phi) a; }",
}
_DEFINITIONS = {
    "3": _IN_NEITHER_LIBRARY,
    "2": _IN_NEITHER_LIBRARY
    | {
        "sx": "gate sx a { rx(pi/2) a; }",
        "swap": "gate swap a, b { cx a, b; cx b, a; cx a, b; }",
    },
    "braket": {},
}
_RANGE_REMARK = (
    "// The two-qubit angles grow with the time, and may leave the device's range. "
    "Export with --time or --out to keep them in range."
)


class QasmWriter:
    """Writes one circuit as OpenQASM. The register `c`, read as an integer, is the outcome.

    Args:
        listing: The circuit's gates and measured qubits.
        dialect: The OpenQASM dialect.
        is_placed: Whether the circuit uses a device's physical qubits and native gates.
        is_folded: Whether to add barriers, so that a compiler cannot cancel the folded gates.
    """

    def __init__(
        self,
        listing: Listing,
        dialect: Dialect,
        *,
        is_placed: bool = False,
        is_folded: bool = False,
    ) -> None:
        self._listing, self._dialect, self._is_placed = listing, dialect, is_placed
        # Cirq and Braket take no barriers, and OpenQASM 2 is the dialect for Cirq.
        self._has_barriers = is_folded and dialect == "3"
        self._fixed = [
            None if any(angle.rate for angle in step.angles) else self._statement(step, 0.0)
            for step in listing.instructions
        ]

    def text(self, time: float | None) -> str:
        """Return the circuit at `time`, or with the time as an input if `time` is None."""
        if time is None and self._dialect == "2":
            raise InputError(
                "OpenQASM 2 has no inputs; pass --time T for one circuit, or --out DIR for one "
                "at each time."
            )
        is_ranged = isinstance(self._listing, RangedListing)
        if is_ranged and time is not None:
            steps = self._listing.at(time).instructions
            gates = [self._statement(step, time) for step in steps]
        else:
            steps = self._listing.instructions
            known = zip(self._fixed, steps, strict=True)
            gates = [fixed or self._statement(step, time) for fixed, step in known]
        if self._is_placed and self._dialect == "braket":
            gates = ["#pragma braket verbatim", "box {", *gates, "}"]
        heading = self._heading({step.name for step in steps}, has_input=time is None)
        heading += [_RANGE_REMARK] * (is_ranged and time is None)
        return "\n".join([*heading, *gates, *self._measurements()]) + "\n"

    def _heading(self, used: set[str], *, has_input: bool) -> list[str]:
        definitions = [text for name, text in _DEFINITIONS[self._dialect].items() if name in used]
        width, bits = self._listing.qubits[-1] + 1, len(self._listing.measured)
        if self._dialect == "2":
            library = 'include "qelib1.inc";'
            return ["OPENQASM 2.0;", library, *definitions, f"qreg q[{width}];", f"creg c[{bits}];"]
        return [
            "OPENQASM 3.0;",
            *(['include "stdgates.inc";'] if self._dialect == "3" else []),
            *definitions,
            # The input cannot be called `t`, which is the name of a gate.
            *(["input float[64] time;"] if has_input else []),
            *([] if self._is_placed else [f"qubit[{width}] q;"]),
            f"bit[{bits}] c;",
        ]

    def _measurements(self) -> list[str]:
        form = "measure {1} -> c[{0}];" if self._dialect == "2" else "c[{0}] = measure {1};"
        last = len(self._listing.measured) - 1
        return [
            form.format(last - place, self._qubit(qubit))
            for place, qubit in enumerate(self._listing.measured)
        ]

    def _statement(self, step: Instruction, time: float | None) -> str:
        name = "u3" if step.name == "u" else step.name
        if self._dialect == "braket":
            name = _BRAKET_NAMES.get(name, name)
        if step.angles:
            name += f"({', '.join(self._expression(angle, time) for angle in step.angles)})"
        qubits = ", ".join(map(self._qubit, step.qubits))
        barrier = f"\nbarrier {qubits};" if self._has_barriers else ""
        return f"{name} {qubits};{barrier}"

    def _qubit(self, qubit: int) -> str:
        return f"${qubit}" if self._is_placed and self._dialect != "2" else f"q[{qubit}]"

    def _expression(self, angle: Angle, time: float | None) -> str:
        if time is None and angle.rate:
            slope = f"{float(angle.rate)!r} * time"
            return f"{slope} + {float(angle.constant)!r}" if angle.constant else slope
        number = repr(float(angle.at(time or 0.0)))
        # OpenQASM 2 requires a decimal point in every real number.
        return number.replace("e", ".0e") if self._dialect == "2" and "." not in number else number
