"""Copies are weighed with no use of the answer, and their disagreement widens the errors."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import Program
from support.brute_force import primes_up_to
from support.chips import Chip, grid
from support.curves import decided, wrong

GAP_AT_11 = 4 * (8 - 11**0.5) ** 2 / 8**4


class Spoiled(Program):
    """A model's copies, whose P(0) each `spoil(p, x)` has changed, at x = ωt."""

    def __init__(self, placed, spoils):
        super().__init__(placed.circuit, placed.native)
        self.copies, self.twirl, self.layout = placed.copies, placed.twirl, placed.layout
        self.cost, self._placed, self._spoils = placed.cost, placed, spoils

    def sample(self, times, shots, seeds):
        hits = self._placed.probabilities(times)[..., 0]
        for copy, spoil in self._spoils.items():
            hits[:, copy] = spoil(hits[:, copy], 0.1 * times)
        counts = np.zeros((*hits.shape, self.circuit.outcomes), int)
        for row, chances, seed in zip(counts, hits.clip(0, 1), seeds, strict=True):
            row[:, 0] = np.random.default_rng(seed).binomial(shots, chances)
            row[:, 1] = shots - row[:, 0]
        return counts


class SpoiledChip(Chip):
    def __init__(self, spoils):
        super().__init__(grid(9, 8))
        self._spoils = spoils

    def arrange(self, circuit, arrangement):
        return Spoiled(super().arrange(circuit, arrangement), self._spoils)


def run(spoils, copies=4, shots=20_000, seed=1):
    """The spoiled copies give only P(0) truly, so the purity decides."""
    chip = SpoiledChip(spoils)
    return pied.run(14, backend=chip, copies=copies, shots=shots, seed=seed, estimator="purity")


def false_eleven(p, x):
    return p + GAP_AT_11 * (np.cos(11 * x) - 1)


def test_sound_copies_share_the_weight_and_none_is_blamed():
    for seed in range(5):
        result = run({}, shots=3000, seed=seed)
        assert (result.primes, result.warnings) == (primes_up_to(14), ())
        assert [copy.weight for copy in result.by_copy] == pytest.approx([0.25] * 4, abs=0.05)


def test_four_copies_halve_the_shot_noise():
    one, four = (
        pied.run(14, backend=Chip(grid(9, 8)), copies=copies, shots=500, seed=1)
        for copies in (1, 4)
    )
    assert one.total_shots == four.total_shots
    assert np.median(one.purity.error) / np.median(four.purity.error) == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda p, x: 1 / 8 + 0.3 * (p - 1 / 8), "of the signal"),
        (lambda p, x: np.full_like(p, 1 / 8), "of the signal"),
        (lambda p, x: np.ones_like(p), "of the signal"),
        (false_eleven, "its modes stray"),
    ],
    ids=["weak", "dead", "stuck at 0", "wrong at one frequency"],
)
def test_a_bad_copy_is_weighed_down_and_named(spoil, fault):
    result = run({2: spoil})
    assert (result.primes, result.undecided) == (primes_up_to(14), [])
    assert result.by_copy[2].weight < 0.1
    (warning,) = result.warnings
    assert f"Copy 3 of 4 (qubits {', '.join(map(str, result.layout[2]))})" in warning
    assert fault in warning


def test_each_copy_has_its_own_calibration():
    dampings = [copy.damping for copy in run({1: lambda p, x: 1 / 8 + 0.5 * (p - 1 / 8)}).by_copy]
    assert dampings[1] == pytest.approx(0.5 * run({}).by_copy[1].damping, abs=0.02)
    assert min(dampings[0], *dampings[2:]) > 0.8


@pytest.mark.parametrize(("spoiled", "copies"), [(1, 2), (1, 3), (2, 4)])
def test_an_error_at_one_frequency_in_up_to_half_the_copies_gives_no_wrong_verdict(spoiled, copies):
    assert wrong(run(dict.fromkeys(range(copies), false_eleven), copies)) == [11]
    result = run(dict.fromkeys(range(spoiled), false_eleven), copies)
    assert wrong(result) == []
    assert decided(result) >= 5
