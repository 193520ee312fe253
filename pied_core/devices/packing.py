"""Choosing the places of copies that lie side by side, with an idle qubit between any two."""

import numpy as np

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.devices.placement import Lattice, Shape, any_placement, placements

# The loss that a copy will accept for each free qubit that it spares. Taking the best place each
# time leaves gaps that no copy fits, and taking the tightest accepts bad couplers, so several
# rates are tried and the best whole packing is kept.
_PRICES_OF_A_QUBIT = (0.0, 0.003, 0.01, 0.03, 0.1)

_Packing = list[tuple[float, Integers]]


def pack(shape: Shape, lattice: Lattice, copies: int | None) -> list[tuple[float, dict[int, int]]]:
    """The loss and the qubit of each wire for each copy, the best copy first.

    Args:
        shape: The circuit of one copy.
        lattice: The device.
        copies: How many are wanted. If fewer fit, as many as fit are returned. With None, the
            number is the one that gives the most signal from a shot.
    """
    places, losses = placements(shape, lattice, np.ones(len(lattice.touching), dtype=bool))
    if not len(places):
        places, losses = any_placement(shape, lattice)
    if not len(places):
        return []
    if copies == 1:
        best = [(float(losses.min()), places[losses.argmin()])]
    else:
        reach = _reach(places, lattice)
        packings = [
            _greedy(shape, lattice, places, losses, reach, price)[:copies]
            for price in _PRICES_OF_A_QUBIT
        ]
        best = max(packings, key=lambda packing: (copies and len(packing), _signal(packing)))
    qubits = np.array(lattice.device.qubits)
    return [(loss, dict(zip(shape.wires, qubits[at].tolist(), strict=True))) for loss, at in best]


def _signal(packing: _Packing) -> float:
    """A copy is worth the square of its damping, in shots of a perfect device."""
    return sum(np.exp(-2 * loss) for loss, _ in packing)


def _reach(places: Integers, lattice: Lattice) -> Integers:
    """For each place, the qubits that it takes or must keep idle, as bits."""
    touching = _as_bits(lattice.touching)
    return np.asarray(np.bitwise_or.reduce(touching[places.T], axis=0))


def _as_bits(flags: Booleans) -> Integers:
    padded = np.pad(flags, [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)])
    return np.packbits(padded, axis=-1).view(np.uint64)


def _greedy(
    shape: Shape, lattice: Lattice, places: Integers, losses: Floats, reach: Integers, price: float
) -> _Packing:
    free = np.ones(len(lattice.touching), dtype=bool)
    packing: _Packing = []
    while len(places):
        spent = np.bitwise_count(reach & _as_bits(free)).sum(axis=1)
        chosen = int(np.argmin(losses + price * spent))
        packing.append((float(losses[chosen]), places[chosen]))
        free &= ~lattice.touching[places[chosen]].any(axis=0)
        left = free[places].all(axis=1)
        places, losses, reach = places[left], losses[left], reach[left]
        if not len(places):
            # The search kept only the better places, and a worse one may still be free.
            places, losses = placements(shape, lattice, free)
            reach = _reach(places, lattice)
    return sorted(packing, key=lambda copy: copy[0])
