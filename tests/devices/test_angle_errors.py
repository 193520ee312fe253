"""The verdicts under the errors of native ZZ gates. The benchmark `angles` has the long table."""

import math

import numpy as np
import pytest

import pied_core as pied
from benchmarks.angle_errors import AngleFlaws, FlawedTrap
from pied_core.circuits import Angle
from pied_core.devices import Arrangement, Channel, Instruction, matrix_of
from support.chips import Chip, experiment, ion_trap
from support.curves import decided, wrong


def test_the_primes_to_30_are_decided_with_angles_that_are_1_percent_too_large():
    trap = FlawedTrap(AngleFlaws(over_rotation=0.01, error_per_quarter_turn=0.004))
    result = pied.run(30, backend=trap, seed=1)
    assert result.primes == [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]
    assert not result.undecided


@pytest.mark.parametrize(
    "flaws",
    [
        AngleFlaws(over_rotation=0.05),
        AngleFlaws(over_rotation=-0.05, error=0, error_per_quarter_turn=0.01),
        AngleFlaws(error=0.01, dropped_below=0.001),
    ],
    ids=["over-rotated", "error grows with the angle", "small angles are dropped"],
)
def test_flawed_angles_give_no_wrong_verdict(flaws):
    trap = FlawedTrap(flaws)
    for seed, options in enumerate([{}, {"shots": 10**8}, {"preset": "lean"}] * 2):
        result = pied.run(14, backend=trap, seed=seed, **options)
        assert not wrong(result)
        assert decided(result) >= 10


def test_a_service_that_drops_gates_of_angle_0_drops_none():
    circuit, times = experiment("echo", 4), np.linspace(0, 10 * math.pi, 9)
    dropping, keeping = (
        FlawedTrap(AngleFlaws(error=0.02, dropped_below=least))
        .compile(circuit)
        .probabilities(times)
        for least in (1e-8, 0)
    )
    assert dropping == pytest.approx(keeping)
    assert dropping[0, 0] < 0.95


@pytest.mark.parametrize("gate", ["rzz", "rxx"])
def test_a_twirled_model_keeps_an_over_rotation_coherent(gate):
    """The same over-rotation as a channel, which the model twirls, and as a gate."""

    class OverRotated(Chip):
        as_channel = False

        def noisy_steps(self, listing):
            for step in listing.instructions:
                yield step
                if step.is_two_qubit:
                    extra = Instruction(gate, step.qubits, (Angle(0.1 * step.values[0]),))
                    channel = Channel.of_kraus(step.qubits, [matrix_of(extra)])
                    yield channel if self.as_channel else extra

    backend, times = OverRotated(ion_trap(6, two_qubit_gate=gate)), np.array([3.0, 17.3])
    as_gates = backend.compile(experiment("echo", 4)).probabilities(times)
    backend.as_channel = True
    twirled = backend.arrange(experiment("echo", 4), Arrangement(twirl=8))
    assert twirled.probabilities(times) == pytest.approx(as_gates, abs=1e-12)
    assert abs(as_gates - twirled.ideal_probabilities(times)).max() > 0.01
