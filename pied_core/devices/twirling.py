"""Pauli twirling: random Paulis around each two-qubit gate, which keep the ideal circuit.

Averaged over many twirls, a gate's coherent error becomes stochastic. That matters because a
stochastic error shrinks all modes alike, which a calibration corrects, whereas a coherent error
shifts single modes and can make a prime look composite.
"""

import random
from functools import cache
from itertools import product

import numpy as np

from pied_core.devices.device import Device
from pied_core.devices.gates import PAULIS, is_pulse, simple_matrix
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.native import BARRIER, to_native

_Pair = tuple[str, ...]


def twirl_listing(listing: Listing, device: Device, seed: int) -> Listing:
    """Return one random twirl of a native circuit, with the Paulis merged into nearby pulses."""
    # Python promises that `random()` gives the same numbers for a seed in every version.
    draw = random.Random(seed).random
    steps, after_pulse = list[Instruction](), set[int]()
    for step in listing.instructions:
        if step.is_two_qubit:
            frames = _frames(step.name)
            before, after = frames[int(draw() * len(frames))]
            steps += [*_paulis(before, step), step, *_paulis(after, step)]
            after_pulse.difference_update(step.qubits)
            continue
        if is_pulse(step):
            # Folded pulses must not be merged, or their noise would not be amplified.
            steps += [Instruction(BARRIER, step.qubits)] * (step.qubits[0] in after_pulse)
            after_pulse.add(step.qubits[0])
        steps.append(step)
    return to_native(Listing(tuple(steps), listing.measured), device)


def _paulis(names: _Pair, gate: Instruction) -> list[Instruction]:
    placed = zip(names, gate.qubits, strict=True)
    return [Instruction(name, (qubit,)) for name, qubit in placed if name != "id"]


@cache
def _frames(name: str) -> list[tuple[_Pair, _Pair]]:
    """Return each pair of Paulis, before and after a gate, that together leave it unchanged.

    CZ, CNOT and ECR have 16 such pairs. RZZ has only the 8 that commute with it, so an error in its
    own angle is not twirled.
    """
    gate = simple_matrix(name, 1.0)  # Any angle but a multiple of π/2 gives the same pairs.
    pairs = {
        names: np.kron(PAULIS[names[0]], PAULIS[names[1]]) for names in product(PAULIS, repeat=2)
    }
    return [
        (before, after)
        for before, after in product(pairs, repeat=2)
        if np.isclose(abs(np.vdot(gate, pairs[after] @ gate @ pairs[before])), 4)
    ]
