"""Pauli twirling: random Paulis around each two-qubit gate, which leave the circuit as it is.

Averaged over the draws, a gate's coherent error becomes a random one. A random error damps all
modes alike, which a calibration undoes. A coherent one moves single modes, as a factor would.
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
    """One randomisation of native gates. The Paulis merge into the neighbouring pulses."""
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
            # Pulses that were folded must all be played, or their noise would not be scaled.
            steps += [Instruction(BARRIER, step.qubits)] * (step.qubits[0] in after_pulse)
            after_pulse.add(step.qubits[0])
        steps.append(step)
    return to_native(Listing(tuple(steps), listing.measured), device)


def _paulis(names: _Pair, gate: Instruction) -> list[Instruction]:
    placed = zip(names, gate.qubits, strict=True)
    return [Instruction(name, (qubit,)) for name, qubit in placed if name != "id"]


@cache
def _frames(name: str) -> list[tuple[_Pair, _Pair]]:
    """The Paulis before the gate that Paulis after it undo.

    All 16 serve for CZ, CNOT and ECR. For RZZ only the 8 that commute with it do, so an error in
    its own angle is not twirled.
    """
    gate = simple_matrix(name, 1.0)  # Any angle that is no multiple of π/2 stands for all.
    pairs = {
        names: np.kron(PAULIS[names[0]], PAULIS[names[1]]) for names in product(PAULIS, repeat=2)
    }
    return [
        (before, after)
        for before, after in product(pairs, repeat=2)
        if np.isclose(abs(np.vdot(gate, pairs[after] @ gate @ pairs[before])), 4)
    ]
