"""Sampled counts of an experiment, and their purities worked out apart from PIED's scoring."""

from functools import cache

import numpy as np

import pied_core as pied
from pied_core.choices import choose_setup
from pied_core.options import SetupOptions
from pied_core.plugins import open_backend


def score(protocol, bits):
    if protocol == "echo":
        return float("1" not in bits)
    if protocol == "swap":
        return 1.0 - 2 * int(bits)
    half = len(bits) // 2
    return (-1.0) ** sum(a == b == "1" for a, b in zip(bits[:half], bits[half:], strict=True))


def purity_of(protocol, counts):
    return sum(score(protocol, bits) * n for bits, n in counts.items()) / sum(counts.values())


class Sampled:
    """`counts` holds a dict by bit string for each of `times`, with no zero counts."""

    def __init__(self, protocol, dimension, points, shots, seed):
        self.protocol, self.shots = protocol, shots
        self.options = {"protocol": protocol, "dimension": dimension}
        circuit = choose_setup(SetupOptions(**self.options), protocol)[0].circuit()
        self.times = np.linspace(0, np.pi / 0.1, points).tolist()
        chances = open_backend("numpy").compile(circuit).probabilities(np.array(self.times))
        self.matrix = np.random.default_rng(seed).multinomial(
            shots, chances / chances.sum(axis=1, keepdims=True)
        )
        self.outcomes = [f"{k:0{len(circuit.measured)}b}" for k in range(circuit.outcomes)]
        self.counts = [
            {bits: n for bits, n in zip(self.outcomes, row, strict=True) if n}
            for row in self.matrix.tolist()
        ]
        self.pairs = list(zip(self.times, self.counts, strict=True))
        self.purities = [purity_of(protocol, counts) for counts in self.counts]

    def spelled(self, spell):
        return [{spell(bits): n for bits, n in counts.items()} for counts in self.counts]

    def chances(self):
        return [{bits: n / self.shots for bits, n in counts.items()} for counts in self.counts]

    def shot_lists(self):
        return [[bits for bits, n in counts.items() for _ in range(n)] for counts in self.counts]

    def analyze(self, source, **options):
        return pied.analyze(source, **self.options | options)


@cache
def sampled(protocol="echo", dimension=4, points=9, shots=4000, seed=1):
    return Sampled(protocol, dimension, points, shots, seed)
