"""Pauli twirling: random Paulis around each two-qubit gate, leaving the ideal circuit the same.

Averaged over many twirls, a gate's coherent error becomes stochastic. That matters because a
stochastic error shrinks all Fourier modes of the purity alike, which a calibration corrects. A
coherent error instead shifts single modes, and can make a prime look composite.

An error in the angle of an RZZ or RXX gate survives twirling. `angle_range.py` keeps it small.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from pied_core.devices.channels import Channel
from pied_core.devices.device import Device
from pied_core.devices.gates import PAULIS, ROTATIONS, simple_matrix
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.native import replace_two_qubit_gates

_Pair = tuple[str, ...]


def twirl_listing(
    listing: Listing, device: Device, seed: int, *, reverse_angles: bool, keep_pulses: bool
) -> Listing:
    """Return one random twirl of a native circuit, with the Paulis merged into nearby pulses.

    Args:
        listing: A circuit in native gates.
        device: The device that it runs on.
        seed: The seed that fixes the random Paulis.
        reverse_angles: Whether an RZZ or RXX may change the sign of its angle. It is then twirled
            with all 16 pairs of Paulis, and otherwise with the 8 that commute with it.
        keep_pulses: Whether consecutive pulses of `listing` stay separate.
    """
    # Python promises that `random()` gives the same numbers for a seed in every version.
    draw = random.Random(seed).random

    def twirled(gate: Instruction) -> list[Instruction]:
        frames = _frames(gate.name, reverse_angles and gate.name in ROTATIONS)
        before, after, sign = frames[int(draw() * len(frames))]
        signed = gate if sign > 0 else replace(gate, angles=(-gate.angles[0],))
        return [*_paulis(before, gate), signed, *_paulis(after, gate)]

    return replace_two_qubit_gates(listing, device, twirled, keep_pulses=keep_pulses)


def twirled_after_rotation(channel: Channel, rotation: str) -> Channel:
    """Average the noise of an RZZ or RXX gate over the 8 pairs of Paulis that commute with it.

    Unlike `Channel.twirled`, this keeps an error in the gate's own angle coherent.
    """
    # With I, X, Y and Z numbered 0 to 3, the product of two Pauli strings is their XOR.
    axis = list(PAULIS).index(rotation[-1])
    products = np.arange(16)[:, None] ^ np.arange(16)
    return replace(channel, transfer=channel.transfer * np.isin(products, (0, 4 * axis + axis)))


def _paulis(names: _Pair, gate: Instruction) -> list[Instruction]:
    placed = zip(names, gate.qubits, strict=True)
    return [Instruction(name, (qubit,)) for name, qubit in placed if name != "id"]


@cache
def _frames(name: str, reverse_angle: bool) -> list[tuple[_Pair, _Pair, int]]:
    """Return every twirl that leaves a two-qubit gate's unitary unchanged.

    A twirl is the Paulis before the gate, the Paulis after the gate, and the sign of its angle.
    """
    gate = simple_matrix(name, 1.0)  # Any angle but a multiple of π/2 gives the same Paulis.
    pairs = {
        names: np.kron(PAULIS[names[0]], PAULIS[names[1]]) for names in product(PAULIS, repeat=2)
    }
    signed = {sign: simple_matrix(name, sign) for sign in (1, -1)[: 1 + reverse_angle]}
    return [
        (before, after, sign)
        for before, after, sign in product(pairs, pairs, signed)
        if abs(np.vdot(gate, pairs[after] @ signed[sign] @ pairs[before])) > 4 - 1e-9
    ]
