"""A state kept as a product of independent groups of qubits, each alive only while it matters."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from .tensor import Tensor


class _OnQubits(Protocol):
    @property
    def qubits(self) -> tuple[int, ...]: ...


_Step = TypeVar("_Step", bound=_OnQubits)


def light_cone(steps: Sequence[_Step], measured: Iterable[int]) -> list[tuple[_Step, set[int]]]:
    """The steps that can affect the outcome, each with the qubits that matter no more after it."""
    needed, cone = set(measured), []
    for step in reversed(steps):
        if not needed.isdisjoint(step.qubits):
            cone.append((step, set(step.qubits) - needed))
            needed.update(step.qubits)
    return cone[::-1]


class Groups:
    """A qubit that is in no group is in |0⟩, and enters as `fresh(qubit)` when first asked for."""

    def __init__(self, fresh: Callable[[int], Tensor]) -> None:
        self._fresh = fresh
        self._group_of: dict[int, Tensor] = {}

    def untouched(self, qubits: Iterable[int]) -> bool:
        return self._group_of.keys().isdisjoint(qubits)

    def holding(self, qubits: Iterable[int]) -> list[Tensor]:
        return list(dict.fromkeys(self._group_of.get(q) or self._fresh(q) for q in qubits))

    def update(self, group: Tensor) -> None:
        """Let `group` replace the groups that it was made from."""
        self._group_of.update(dict.fromkeys(group.qubits, group))
