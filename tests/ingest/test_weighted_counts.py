"""Saved counts reach the weighted estimator with every outcome, in any order of their bits."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.errors import InputError
from support.counts import sampled
from support.curves import decided, wrong

S = sampled(dimension=8, points=33)


def heights(source, **options):
    result = S.analyze(source, estimator="weighted", **options)
    assert (result.estimator, result.primes) == ("weighted", [2, 3, 5, 7, 11, 13])
    return pytest.approx([mode.height for mode in result.modes])


def test_every_outcome_arrives_with_the_batches_added_up():
    other = sampled(dimension=8, points=33, seed=2)
    result = S.analyze([S.counts, other.counts])
    assert result.estimator == "purity"
    assert np.array_equal(result.measurement.counts.sweep.squeeze(), S.matrix + other.matrix)


def test_every_form_gives_the_same_heights(saved):
    expected = heights(S.counts).expected
    assert heights(S.chances(), shots=S.shots) == expected
    assert heights(S.spelled(lambda bits: f"1{bits}0"), bits=(1, 2, 3)) == expected
    assert heights(S.spelled(lambda bits: bits[::-1])) == expected
    assert heights(S.spelled(lambda bits: bits[1:] + bits[0])) == expected
    assert heights(saved(S.analyze(S.counts).to_json(), "result.json")) == expected


def test_exported_circuits_that_cirq_ran_give_the_primes(tmp_path):
    """Cirq lists the least significant bit of the register first, unlike Qiskit."""
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    pied.export(6, qasm="2", out=tmp_path)
    simulator = cirq.Simulator(seed=1)
    for path in sorted(tmp_path.glob("*.qasm")):
        result = simulator.run(circuit_from_qasm(path.read_text()), repetitions=4000)
        cirq.to_json(result, path.with_suffix(".json"))
    result = pied.analyze(tmp_path, estimator="weighted")
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    assert "values 1, 2, from left to right" in str(result.warnings)


def test_reversed_bits_give_no_wrong_verdict_with_few_shots():
    results = [
        s.analyze(s.spelled(lambda bits: bits[::-1]), estimator="weighted")
        for shots in (10, 40, 160, 640)
        for s in (sampled(dimension=8, points=33, shots=shots, seed=seed) for seed in range(3))
    ]
    assert not any(map(wrong, results))
    assert decided(results[-1]) >= 10


@pytest.mark.parametrize("source", [S.chances(), {"t": S.times, "P0": S.matrix[:, 0] / S.shots}])
def test_unknown_shots_or_a_single_outcome_are_refused(source):
    with pytest.raises(InputError, match="needs the count of every outcome"):
        S.analyze(source, estimator="weighted")
