"""The description of a chip: its qubits, its couplers, and its gates' errors and durations."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from pied_core.devices.gates import ROTATIONS, SIGNATURES, VIRTUAL
from pied_core.devices.instructions import Instruction
from pied_core.errors import InputError

Qubits = tuple[int, ...]
_ByQubit = float | Mapping[int, float | None] | None

CNOT_LIKE = ("cz", "cx", "ecr")
"""The two-qubit gates that equal a CNOT up to one-qubit gates."""
_ENTANGLERS = (*CNOT_LIKE, *ROTATIONS, "iswap")

# The errors assumed for a device that states none. They are typical of superconducting chips.
_USUAL_ERRORS = {"two-qubit": 5e-3, "one-qubit": 5e-4, "measure": 2e-2}


class Quality(NamedTuple):
    """The error and duration of one gate on particular qubits. None or NaN means not stated.

    Attributes:
        error: The average infidelity, or for `measure` the probability of reading the wrong bit. An
            error of 1 marks the gate as broken.
        seconds: How long the gate takes.
    """

    error: float | None = None
    seconds: float | None = None


_UNSTATED = Quality()


@dataclass(frozen=True)
class Device:
    """The description of a chip. `Device.of` builds one from a few numbers.

    Attributes:
        name: The chip's name, as it appears in messages.
        gates: For each native gate and for `measure`, the error and duration on each tuple of
            qubits that supports the gate. Qubits may be numbered with any integers. A two-qubit
            gate works only with its qubits in the listed order.
        coherence: T1 and T2 of each qubit in seconds, where they are known.
        shot_delay: The seconds between two shots. With None, processor time is not estimated.
        calibration_date: When the errors were measured.
        positions: The (x, y) position of each qubit in a drawing of the chip.
        angle_range: The lowest and the highest angle that `rzz` and `rxx` take, in radians. The
            range must include 0 to π/2. Negative angles are used only if it also includes −π/2.
    """

    name: str
    gates: Mapping[str, Mapping[Qubits, Quality]] = field(repr=False)
    coherence: Mapping[int, tuple[float, float]] = field(default_factory=dict, repr=False)
    shot_delay: float | None = None
    calibration_date: str | None = None
    positions: Mapping[int, tuple[float, float]] | None = field(default=None, repr=False)
    angle_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        gates = {
            name: {on: Quality(*map(_stated, quality)) for on, quality in places.items()}
            for name, places in self.gates.items()
        }
        coherence = {
            qubit: tuple(_stated(seconds) or math.inf for seconds in times)
            for qubit, times in self.coherence.items()
        }
        object.__setattr__(self, "gates", gates)
        object.__setattr__(self, "coherence", coherence)
        lowest, highest = self.angle_range or (0, math.pi / 2)
        # The margin accepts an upper end such as 1.570796, as a vendor may print π/2.
        if not (lowest <= 0 and highest > math.pi / 2 - 1e-6):
            raise InputError(
                f"The description of {self.name} has the angle_range {self.angle_range}; PIED "
                "needs every angle from 0 to π/2, so give a range in radians that includes them."
            )
        for name, places in self.gates.items():
            if name not in SIGNATURES and name != "measure":
                raise InputError(
                    f"The description of {self.name} has the unknown gate {name!r}; describe it "
                    f"with gates from {', '.join(SIGNATURES)}, and expand them in `translate`."
                )
            for qubits, quality in places.items():
                if not 0 <= (quality.error or 0) <= 1:
                    raise InputError(
                        f"The description of {self.name} gives {name} on {qubits} the error "
                        f"{quality.error}; give a number from 0 to 1, or None."
                    )

    @classmethod
    def of(
        cls,
        name: str,
        couplers: Mapping[tuple[int, int], float | None] | Iterable[tuple[int, int]],
        *,
        two_qubit_gate: str = "cz",
        one_qubit_gates: Collection[str] = ("rz", "rx"),
        one_way: bool = False,
        one_qubit_error: _ByQubit = None,
        readout_error: _ByQubit = None,
        one_qubit_seconds: float | None = None,
        two_qubit_seconds: float | None = None,
        readout_seconds: float | None = None,
        shot_delay: float | None = None,
        calibration_date: str | None = None,
        positions: Mapping[int, tuple[float, float]] | None = None,
        angle_range: tuple[float, float] | None = None,
    ) -> "Device":
        """Describe a chip whose qubits all have the same gates.

        >>> Device.of("chain", {(1, 2): 0.01, (2, 3): 1.0}).couplers
        ((1, 2),)

        Args:
            name: The chip's name.
            couplers: The pairs of coupled qubits, or a mapping from each pair to its gate's error.
                For a fully connected machine, list every pair.
            two_qubit_gate: `cz`, `cx`, `ecr` or `iswap`; or `rzz` or `rxx`, which take an angle.
            one_qubit_gates: `rz` with one of `sx`, `rx`, `ry` and `r`; `gpi` with `gpi2`; or one
                of `r`, `u3` and `u` alone.
            one_way: Whether the two-qubit gate works only in the order of its pair.
            one_qubit_error: The error of a one-qubit gate, for all qubits or by qubit.
            readout_error: The probability of reading the wrong bit, for all qubits or by qubit.
            one_qubit_seconds: How long a one-qubit gate takes.
            two_qubit_seconds: How long the two-qubit gate takes.
            readout_seconds: How long a measurement takes.
            shot_delay: The seconds between two shots.
            calibration_date: When the errors were measured.
            positions: The (x, y) position of each qubit in a drawing of the chip.
            angle_range: The lowest and the highest angle that `rzz` or `rxx` takes, in radians.
                With None, PIED uses only angles from 0 to π/2.
        """
        if two_qubit_gate not in _ENTANGLERS:
            raise InputError(
                f"PIED cannot compile to the two-qubit gate {two_qubit_gate!r} of {name}; choose "
                f"from {', '.join(_ENTANGLERS)}."
            )
        errors = couplers if isinstance(couplers, Mapping) else dict.fromkeys(map(tuple, couplers))
        pairs: dict[Qubits, Quality] = {
            pair: Quality(error, two_qubit_seconds) for pair, error in errors.items()
        }
        if not one_way:
            pairs = {pair[::-1]: quality for pair, quality in pairs.items()} | pairs
        qubits = sorted({qubit for pair in pairs for qubit in pair})

        def on_each(error: _ByQubit, seconds: float | None) -> dict[Qubits, Quality]:
            by_qubit = error if isinstance(error, Mapping) else dict.fromkeys(qubits, error)
            return {(qubit,): Quality(by_qubit.get(qubit), seconds) for qubit in qubits}

        virtual, pulse = on_each(0.0, 0.0), on_each(one_qubit_error, one_qubit_seconds)
        gates = {gate: virtual if gate in VIRTUAL else pulse for gate in one_qubit_gates}
        gates |= {two_qubit_gate: pairs, "measure": on_each(readout_error, readout_seconds)}
        return cls(name, gates, {}, shot_delay, calibration_date, positions, angle_range)

    @cached_property
    def qubits(self) -> Qubits:
        """All the qubits, in ascending order."""
        return tuple(sorted({q for places in self.gates.values() for on in places for q in on}))

    @cached_property
    def two_qubit_gates(self) -> tuple[str, ...]:
        """The names of the two-qubit gates that PIED compiles to on this device.

        With `rzz` or `rxx` a ZZ term takes one gate, but only between neighbours. So `rzz` and
        `rxx` are preferred to `cz`, `cx` and `ecr` only if they connect every pair of qubits.
        """
        fixed, rotations, iswap = (
            tuple(name for name in names if self.gates.get(name))
            for names in (CNOT_LIKE, ROTATIONS, ("iswap",))
        )
        return rotations if self._connects_all(rotations) else fixed or rotations or iswap

    @cached_property
    def is_fully_connected(self) -> bool:
        """Whether there are more than two qubits and every pair is coupled, as in an ion trap."""
        return self._connects_all(self.two_qubit_gates)

    @cached_property
    def pairs(self) -> tuple[Qubits, ...]:
        """The pairs of neighbouring qubits, the lower first, even where the coupler is broken."""
        return tuple(sorted(self._pairs_with(self.two_qubit_gates)))

    @cached_property
    def couplers(self) -> tuple[Qubits, ...]:
        """The pairs of neighbouring qubits that have a working two-qubit gate."""
        return tuple(pair for pair in self.pairs if self.entangler(*pair))

    def entangler(self, first: int, second: int) -> Instruction | None:
        """Return the working two-qubit gate with the least error between two qubits, or None.

        Args:
            first: One of the qubits.
            second: The other qubit. The gate returned may take the two in either order.
        """
        orders = ((first, second), (second, first))
        offered = (Instruction(name, pair) for name in self.two_qubit_gates for pair in orders)
        working = [step for step in offered if self.supports(step)]
        return min(working, key=lambda step: self.error(step.name, step.qubits), default=None)

    def supports(self, step: Instruction) -> bool:
        """Return whether the device has a gate on the given qubits, and it is not broken.

        Args:
            step: The gate and its qubits. Its angles are not checked.
        """
        quality = self.gates.get(step.name, {}).get(step.qubits)
        return quality is not None and (quality.error or 0) < 1

    def error(self, name: str, qubits: Qubits) -> float:
        """Return the error of a gate or a measurement on the given qubits.

        If the description states no error on these qubits, the result is the worst error of the
        same gate on other qubits where it works. Failing that too, a typical error is assumed.

        Args:
            name: The name of the gate, or `measure`.
            qubits: The qubits that it acts on.
        """
        error = self.gates.get(name, {}).get(qubits, _UNSTATED).error
        return self._assumed_errors.get(name, 0.0) if error is None else error

    def seconds(self, name: str, qubits: Qubits) -> float:
        """Return a gate's duration in seconds, or 0 if it is not stated.

        Args:
            name: The name of the gate, or `measure`.
            qubits: The qubits that it acts on.
        """
        return self.gates.get(name, {}).get(qubits, _UNSTATED).seconds or 0.0

    def within(self, qubits: Collection[int]) -> "Device":
        """Return the description of a part of the device.

        Args:
            qubits: The qubits to keep. Gates that touch any other qubit are left out.
        """
        kept = set(qubits)
        gates = {
            name: {on: quality for on, quality in places.items() if kept.issuperset(on)}
            for name, places in self.gates.items()
        }
        return replace(self, gates=gates)

    def _pairs_with(self, names: Iterable[str]) -> set[Qubits]:
        return {tuple(sorted(pair)) for name in names for pair in self.gates[name]}

    def _connects_all(self, names: Iterable[str]) -> bool:
        return len(self._pairs_with(names)) == math.comb(len(self.qubits), 2) > 1

    @cached_property
    def _assumed_errors(self) -> dict[str, float]:
        assumed = {}
        for name, places in self.gates.items():
            stated = [q.error for q in places.values() if q.error is not None and q.error < 1]
            is_pair = name != "measure" and SIGNATURES[name][0] == 2
            kind = name if name == "measure" else "two-qubit" if is_pair else "one-qubit"
            assumed[name] = max(stated, default=0.0 if name in VIRTUAL else _USUAL_ERRORS[kind])
        return assumed


def has_native_zz(device: Device) -> bool:
    """Return whether PIED compiles to the device's `rzz` or `rxx` gates."""
    return any(name in ROTATIONS for name in device.two_qubit_gates)


def _stated(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else value
