"""An unfinished run draws its twirls and folds again, so they must never change."""

import hashlib
import math
from dataclasses import replace
from itertools import combinations, pairwise

import pytest

from pied_core.circuits import Folding
from pied_core.devices import Arrangement, Device
from support.chips import Chip, experiment


def digest(two_qubit_gate, one_qubit_gates, fully_connected):
    """A short hash of the qubits and gates of a folded, twirled circuit at one time."""
    pairs = combinations(range(24), 2) if fully_connected else pairwise(range(24))
    couplers = {(a, b): 0.002 + 1e-5 * ((37 * a + 101 * b) % 211) for a, b in pairs}
    main, *others = two_qubit_gate.split()
    device = Device.of(
        "chip", couplers, two_qubit_gate=main, one_qubit_gates=one_qubit_gates.split()
    )
    device = replace(device, gates={**device.gates, **dict.fromkeys(others, device.gates[main])})
    program = Chip(device).arrange(experiment("echo", 8), Arrangement(twirl=4))
    sent = program.folded(Folding(2.5)).twirled(3).listing.at(1.3)
    # The cosines leave out whether rounding has put an angle at π or at −π.
    gates = [
        (step.name, step.qubits, [round(1e6 * math.cos(angle + 1)) for angle in step.values])
        for step in sent.instructions
    ]
    return hashlib.sha256(repr((gates, sent.measured)).encode()).hexdigest()[:12]


# These are the hashes that the release 78de92e gives.
@pytest.mark.parametrize(
    ("two_qubit_gate", "one_qubit_gates", "fully_connected", "released"),
    [
        ("cz", "rz sx x", False, "092f8e38ef65"),
        ("cz rzz", "rz sx x", False, "d8387ac8cf25"),
        ("ecr", "rz sx", False, "6e75a5db5f2a"),
        ("cx", "r", False, "c56d2e89b56e"),
        ("cz", "r", False, "18518a834ee3"),
        ("cx", "u1 u2 u3", False, "30697d0e7ce5"),
        ("cz", "rz rx", True, "9c9ef9ff47ec"),
    ],
)
def test_a_chip_gets_its_released_circuit(
    two_qubit_gate, one_qubit_gates, fully_connected, released
):
    assert digest(two_qubit_gate, one_qubit_gates, fully_connected) == released
