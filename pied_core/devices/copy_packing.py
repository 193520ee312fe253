"""Choosing the qubits of several copies of a circuit, so that they do not disturb each other."""

import numpy as np

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.devices.device import has_native_zz
from pied_core.devices.placement import (
    NARROW_BEAM,
    WIDE_BEAM,
    ChipGraph,
    CircuitGraph,
    any_placement,
    placements,
)

# The penalty, added to a layout's loss, for each free qubit that it blocks. With no penalty the
# copies leave patches of free qubits too small for a further copy. With a large penalty the copies
# use bad couplers. So each penalty is tried, and the packing with the highest `_signal` is kept.
_PRICES_OF_A_QUBIT = (0.0, 0.003, 0.01, 0.03, 0.1)

_Packing = list[tuple[float, Integers]]


def pack(
    circuit: CircuitGraph, chip: ChipGraph, copies: int | None
) -> list[tuple[float, dict[int, int]]]:
    """Choose qubits for copies of a circuit that run side by side, so that noise harms them least.

    If f is the fraction of the ideal signal that is expected to survive in one copy, the search
    aims for the highest sum of f² over the copies.

    Args:
        circuit: Which qubits of one copy are joined by two-qubit gates.
        chip: The device's couplers and errors.
        copies: How many copies are wanted. If fewer fit, as many as fit are returned. With None,
            the number is the one that gives the highest sum of f².

    Returns:
        For each copy, the best first, its loss −ln f and a mapping from the circuit's qubits to
        the device's qubits.
    """
    beam = _beam(chip, copies)
    places, losses = placements(circuit, chip, np.ones(len(chip.touching), dtype=bool), beam)
    if not len(places):
        places, losses = any_placement(circuit, chip)
    if not len(places):
        return []
    if copies == 1:
        best = [(float(losses.min()), places[losses.argmin()])]
    else:
        reach = _reach(places, chip)
        packings = [
            _greedy(circuit, chip, places, losses, reach, price)[:copies]
            for price in ((0.0,) if chip.device.is_fully_connected else _PRICES_OF_A_QUBIT)
        ]
        best = max(packings, key=lambda packing: (copies and len(packing), _signal(packing)))
    qubits = np.array(chip.device.qubits)
    return [(loss, dict(zip(circuit.wires, qubits[at].tolist(), strict=True))) for loss, at in best]


def _beam(chip: ChipGraph, copies: int | None) -> int:
    """Return how many partial layouts the search keeps."""
    # One copy in CZ-like gates is the default, and must get the same qubits in every release.
    is_default = copies == 1 and not has_native_zz(chip.device)
    return NARROW_BEAM if chip.device.is_fully_connected and not is_default else WIDE_BEAM


def _signal(packing: _Packing) -> float:
    """Return how many noiseless shots one shot of all the copies is worth: Σ f².

    Here f is the fraction of the ideal signal that is expected to survive in one copy.
    """
    return sum(np.exp(-2 * loss) for loss, _ in packing)


def _reach(places: Integers, chip: ChipGraph) -> Integers:
    """Return, as a bit mask for each layout, the qubits that it uses or needs to stay idle."""
    touching = _as_bits(chip.touching)
    return np.asarray(np.bitwise_or.reduce(touching[places.T], axis=0))


def _as_bits(flags: Booleans) -> Integers:
    padded = np.pad(flags, [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)])
    return np.packbits(padded, axis=-1).view(np.uint64)


def _greedy(
    circuit: CircuitGraph,
    chip: ChipGraph,
    places: Integers,
    losses: Floats,
    reach: Integers,
    price: float,
) -> _Packing:
    """Place copies one by one, each with the least loss + price·(free qubits that it blocks)."""
    free = np.ones(len(chip.touching), dtype=bool)
    packing: _Packing = []
    while len(places):
        spent = np.bitwise_count(reach & _as_bits(free)).sum(axis=1)
        chosen = int(np.argmin(losses + price * spent))
        packing.append((float(losses[chosen]), places[chosen]))
        free &= ~chip.touching[places[chosen]].any(axis=0)
        left = free[places].all(axis=1)
        places, losses, reach = places[left], losses[left], reach[left]
        if not len(places):
            # The search kept only the better layouts, so search again among the qubits left.
            places, losses = placements(circuit, chip, free, _beam(chip, None))
            reach = _reach(places, chip)
    return sorted(packing, key=lambda copy: copy[0])
