"""Checks that the tests of each vendor's native gates share. This imports no SDK."""

from collections import Counter

import numpy as np

from pied_core.circuits import Folding
from pied_core.devices import Arrangement
from pied_core.plugins import open_backend
from support.chips import experiment

ONE_GATE_A_TERM = {(8, 8): 18, (8, 16): 24, (16, 16): 32, (16, 32): 40}
# The ZZ angles are 0 at the first time, and multiples of π/2 at the second.
TIMES = (0.0, 5 * np.pi, 17.0)
FOLDINGS = (Folding(3), Folding(2, "global"))


def planned_gates(backend):
    """The two-qubit gates of the twirled echo at each size of ONE_GATE_A_TERM."""
    echoes = {(a, b): experiment("echo", a, "uniform", b) for a, b in ONE_GATE_A_TERM}
    arrange, twirled = open_backend(backend).arrange, Arrangement(twirl=2)
    return {size: arrange(echo, twirled).cost().two_qubit_gates for size, echo in echoes.items()}


def circuits_to_run(backend, circuit=None):
    """Yield SDK circuits, plain, folded and twirled, each with its cost and probabilities."""
    circuit = circuit or experiment("echo", 4)
    expected = open_backend("numpy").compile(circuit).probabilities(np.array(TIMES))
    plain = backend.arrange(circuit, Arrangement(twirl=0 if backend.twirl_clash() else 2))
    for program in (plain, *(backend.fold(plain, how) for how in FOLDINGS)):
        for seed, (t, row) in enumerate(zip(TIMES, expected, strict=True)):
            for form in (program, program.twirled(seed))[: 1 + bool(program.twirl)]:
                yield backend.translate(form.listing.at(t)), program.cost(), row


def longest_run_of_pulses(places):
    """The most pulses on a qubit with no two-qubit gate between, given each gate's qubits."""
    runs, longest = Counter(), 0
    for qubits in places:
        for qubit in qubits:
            runs[qubit] = runs[qubit] + 1 if len(qubits) == 1 else 0
            longest = max(longest, runs[qubit])
    return longest
