"""A result says how much signal each copy and each measured qubit kept, and what was predicted."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import Program
from support.chips import Chip, grid, ion_trap


class Misread(Program):
    """A model's circuits, each of whose outcomes is replaced by one drawn from `confusion`."""

    def __init__(self, placed, confusions):
        super().__init__(placed.circuit, placed.native)
        self.copies, self.twirl, self.layout = placed.copies, placed.twirl, placed.layout
        self.cost, self.facts = placed.cost, placed.facts
        self._placed, self._confusions = placed, confusions

    def sample(self, times, shots, seeds):
        chances = self._placed.probabilities(times).reshape(len(times), self.copies, -1).clip(0)
        for copy, confusion in self._confusions.items():
            chances[:, copy] = chances[:, copy] @ confusion
        chances /= chances.sum(axis=-1, keepdims=True)
        counts = np.random.default_rng(seeds[0]).multinomial(shots, chances)
        return counts if self.copies > 1 else counts[:, 0]


class MisreadChip(Chip):
    def __init__(self, confusions):
        super().__init__(grid(7, 8))
        self._confusions = confusions

    def arrange(self, circuit, arrangement):
        return Misread(super().arrange(circuit, arrangement), self._confusions)


ALWAYS_ZERO = np.eye(8)[[0] * 8]
# The first of three bits is flipped in 15% of the shots, which leaves 70% of its signal.
POOR_FIRST_BIT = 0.85 * np.eye(8) + 0.15 * np.eye(8)[np.arange(8) ^ 4]


def run(confusions, copies):
    return pied.run(14, backend=MisreadChip(confusions), copies=copies, shots=20000, seed=1)


@pytest.mark.parametrize("device", [grid(4, 8), ion_trap(18, 0.01)], ids=["cz", "rzz"])
def test_the_prediction_for_each_qubit_is_what_a_simulation_of_the_model_gives(device):
    result = pied.run(14, backend=Chip(device), copies=2, exact=True)
    at_start = result.measurement.counts.sweep[0, 0, 0]
    signs = 1 - 2 * (np.arange(8)[:, None] >> [2, 1, 0] & 1)
    for copy, qubits, means in zip(result.signals, result.layout, at_start @ signs, strict=True):
        assert means.max() < 0.98
        assert [each.predicted for each in copy.qubits] == pytest.approx(means, abs=1e-6)
        assert [each.signal for each in copy.qubits] == pytest.approx(means, abs=0.02)
        assert {each.qubit for each in copy.qubits} < set(qubits)
        assert copy.signal == pytest.approx(copy.predicted, abs=0.06)
    assert "far less" not in str(result)


@pytest.mark.parametrize("copies", [1, 3])
def test_a_qubit_that_is_worse_than_its_calibration_is_named(copies):
    result = run({0: POOR_FIRST_BIT}, copies)
    poor, *others = (qubit for copy in result.signals for qubit in copy.qubits)
    assert poor.signal == pytest.approx(0.7 * poor.predicted, abs=0.03)
    assert all(each.signal == pytest.approx(each.predicted, abs=0.03) for each in others)
    named = f"kept far less: {poor.qubit} ({poor.signal:.0%}, not {poor.predicted:.0%})."
    assert named in str(result)


def test_a_copy_that_always_reads_zero_has_kept_nothing_wherever_that_is_said():
    result = run({1: ALWAYS_ZERO}, copies=3)
    stuck = result.signals[1]
    assert result.by_copy[1].damping == stuck.signal == pytest.approx(0, abs=1e-9)
    assert [qubit.signal for qubit in stuck.qubits] == pytest.approx([0, 0, 0], abs=1e-9)
    assert any(
        "Copy 2 of 3" in text and "kept 0% of the signal" in text for text in result.warnings
    )
    assert result.undecided == []


def test_an_only_copy_that_always_reads_zero_has_kept_nothing():
    result = run({0: ALWAYS_ZERO}, copies=1)
    assert result.signals[0].signal == 0
    assert {mode.reason for mode in result.modes} == {"curve"}


def test_without_a_chip_the_signal_is_measured_and_not_predicted():
    (copy,) = pied.run(14, noise=0.01, seed=1).signals
    assert 0.5 < copy.signal < min(qubit.signal for qubit in copy.qubits) < 1
    assert {copy.predicted, *(qubit.predicted for qubit in copy.qubits)} == {None}
    assert pied.run(14, noise=0.01, protocol="swap", seed=1).signals[0].qubits == ()
    assert pied.run(14, seed=1).signals == ()
