"""A state kept as a product of independent groups of qubits, which merge when a gate joins them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from .tensor import Tensor


class _OnQubits(Protocol):
    @property
    def qubits(self) -> tuple[int, ...]: ...


_Step = TypeVar("_Step", bound=_OnQubits)


def light_cone(steps: Sequence[_Step], measured: Iterable[int]) -> list[tuple[_Step, set[int]]]:
    """Return the operations that can affect the measured outcome.

    Each operation comes with the unmeasured qubits that no later operation of the result uses.
    """
    needed, cone = set(measured), []
    for step in reversed(steps):
        if not needed.isdisjoint(step.qubits):
            cone.append((step, set(step.qubits) - needed))
            needed.update(step.qubits)
    return cone[::-1]


class Groups:
    """The simulator's state, stored as a product of the states of independent groups of qubits.

    A qubit that is in no group yet has the state `fresh(qubit)`.
    """

    def __init__(self, fresh: Callable[[int], Tensor]) -> None:
        self._fresh = fresh
        self._group_of: dict[int, Tensor] = {}

    def untouched(self, qubits: Iterable[int]) -> bool:
        """Return whether all of these qubits are still in |0⟩, since no gate has acted on them."""
        return self._group_of.keys().isdisjoint(qubits)

    def holding(self, qubits: Iterable[int]) -> list[Tensor]:
        """Return the state of each independent group that contains any of these qubits."""
        return list(dict.fromkeys(self._group_of.get(q) or self._fresh(q) for q in qubits))

    def update(self, group: Tensor) -> None:
        """Store `group` as the joint state of its qubits, in place of their earlier states."""
        self._group_of.update(dict.fromkeys(group.qubits, group))
