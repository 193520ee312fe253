"""Unitary folding: G → G G† G raises a circuit's noise and keeps its unitary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from pied_core.circuits.ir import CNOT, Circuit
from pied_core.circuits.lowering import inverse_gate, lower
from pied_core.errors import InputError

FoldMethod = Literal["local", "global"]
_AnyGate = TypeVar("_AnyGate")


@dataclass(frozen=True)
class Folding:
    """A request for `scale` times as many two-qubit gates, or as near as whole gates allow.

    `local` folds gates in place: every other one from the left, as the paper does, then the rest.
    `global` undoes and redoes the circuit, or its last part.
    """

    scale: float
    method: FoldMethod = "local"

    def __post_init__(self) -> None:
        if not 1 <= self.scale < float("inf"):
            raise InputError(f"The noise scale is {self.scale}; give a finite scale of 1 or more.")


def achieved_scales(requested: Sequence[float], gates: Sequence[int]) -> tuple[float, ...]:
    """The noise scales of circuits with these counts of two-qubit gates, the unfolded one first."""
    if len(set(gates)) < len(gates):
        raise InputError(
            f"The scales {list(requested)} give {list(gates)} two-qubit gates, so two are the "
            "same circuit; choose scales further apart."
        )
    return tuple(count / gates[0] if gates[0] else 1 for count in gates)


def fold_circuit(circuit: Circuit, folding: Folding) -> Circuit:
    """The lowered circuit, folded."""
    gates = fold_gates(
        lower(circuit), folding, lambda gate: [inverse_gate(gate)], lambda g: isinstance(g, CNOT)
    )
    return replace(circuit, operations=tuple(gates))


def fold_gates(
    gates: Sequence[_AnyGate],
    folding: Folding,
    inverse: Callable[[_AnyGate], Sequence[_AnyGate]],
    is_two_qubit: Callable[[_AnyGate], bool],
) -> list[_AnyGate]:
    """Fold gates of any SDK, so that a backend can fold after it has compiled for a device.

    >>> "".join(fold_gates("ABCD", Folding(2), str.lower, str.isupper))
    'AaABCcCD'
    """
    two_qubit = [place for place, gate in enumerate(gates) if is_two_qubit(gate)]
    if folding.method == "global":
        rounds, extra = _folds_needed(len(two_qubit), folding.scale)
        tail = gates[two_qubit[-extra] :] if extra else []
        folded = list(gates)
        for part in [gates] * rounds + [tail]:
            folded += [undo for gate in reversed(part) for undo in inverse(gate)] + list(part)
        return folded
    # The two kinds are counted apart, so that the noise of each grows by the same scale.
    one_qubit = [place for place, gate in enumerate(gates) if not is_two_qubit(gate)]
    folds = _local_folds(two_qubit, folding.scale) | _local_folds(one_qubit, folding.scale)
    return [
        piece
        for place, gate in enumerate(gates)
        for piece in [gate, *[*inverse(gate), gate] * folds[place]]
    ]


def _folds_needed(gate_count: int, scale: float) -> tuple[int, int]:
    """How often to fold every gate, and how many gates to fold once more."""
    return divmod(round((scale - 1) * gate_count / 2), gate_count) if gate_count else (0, 0)


def _local_folds(places: list[int], scale: float) -> dict[int, int]:
    rounds, extra = _folds_needed(len(places), scale)
    return {place: rounds + (rank < extra) for rank, place in enumerate(places[::2] + places[1::2])}
