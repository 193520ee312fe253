"""Unitary folding for zero-noise extrapolation: G → G·G†·G adds noise and keeps the unitary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar, get_args

from pied_core.circuits.ir import CNOT, Circuit
from pied_core.circuits.lowering import inverse_gate, lower
from pied_core.errors import InputError

FoldMethod = Literal["local", "global"]
_AnyGate = TypeVar("_AnyGate")


@dataclass(frozen=True)
class Folding:
    """A request to amplify a circuit's noise by folding its gates.

    Attributes:
        scale: The factor by which the number of two-qubit gates should grow. The factor achieved is
            the nearest one that a whole number of folds gives.
        method: `local` folds single gates where they stand: first every second gate from the left,
            as arXiv:2605.28964 does, and then the remaining gates. `global` appends the inverse of
            the circuit, or of its last part, and then repeats the gates that were inverted.
    """

    scale: float
    method: FoldMethod = "local"

    def __post_init__(self) -> None:
        if not 1 <= self.scale < float("inf"):
            raise InputError(f"The noise scale is {self.scale}; give a finite scale of 1 or more.")
        if self.method not in get_args(FoldMethod):
            raise InputError(f"There is no folding method {self.method!r}; choose local or global.")


def achieved_scales(requested: Sequence[float], gates: Sequence[int]) -> tuple[float, ...]:
    """Return the noise scale of each folded circuit.

    The scale is the circuit's number of two-qubit gates divided by that of the unfolded circuit.

    Args:
        requested: The scales that the user asked for. They are quoted in the error that is raised
            if two scales give the same number of two-qubit gates.
        gates: The number of two-qubit gates at each scale, starting with the unfolded circuit.
    """
    if len(set(gates)) < len(gates):
        raise InputError(
            f"The scales {list(requested)} give {list(gates)} two-qubit gates, so two are the "
            "same circuit; choose scales further apart."
        )
    return tuple(count / gates[0] if gates[0] else 1 for count in gates)


def fold_circuit(circuit: Circuit, folding: Folding) -> Circuit:
    """Decompose a circuit into basic gates with `lower`, and fold those gates.

    Args:
        circuit: The circuit to fold.
        folding: The noise scale and the method of folding.
    """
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
    """Fold a list of gates of any type, such as an SDK's gates after compiling for a device.

    >>> "".join(fold_gates("ABCD", Folding(2), str.lower, str.isupper))
    'AaABCcCD'

    Args:
        gates: The gates, in the order in which they run.
        folding: The noise scale and the method of folding.
        inverse: A function that returns the gates that undo a given gate.
        is_two_qubit: A function that says whether a gate acts on two qubits.
    """
    two_qubit = [place for place, gate in enumerate(gates) if is_two_qubit(gate)]
    if folding.method == "global":
        rounds, extra = _folds_needed(len(two_qubit), folding.scale)
        tail = gates[two_qubit[-extra] :] if extra else []
        folded = list(gates)
        for part in [gates] * rounds + [tail]:
            folded += [undo for gate in reversed(part) for undo in inverse(gate)] + list(part)
        return folded
    # One-qubit and two-qubit gates are folded separately, so the noise of both grows by `scale`.
    one_qubit = [place for place, gate in enumerate(gates) if not is_two_qubit(gate)]
    folds = _local_folds(two_qubit, folding.scale) | _local_folds(one_qubit, folding.scale)
    return [
        piece
        for place, gate in enumerate(gates)
        for piece in [gate, *[*inverse(gate), gate] * folds[place]]
    ]


def _folds_needed(gate_count: int, scale: float) -> tuple[int, int]:
    """Return how many times to fold every gate, and how many gates then need one more fold."""
    return divmod(round((scale - 1) * gate_count / 2), gate_count) if gate_count else (0, 0)


def _local_folds(places: list[int], scale: float) -> dict[int, int]:
    rounds, extra = _folds_needed(len(places), scale)
    return {place: rounds + (rank < extra) for rank, place in enumerate(places[::2] + places[1::2])}
