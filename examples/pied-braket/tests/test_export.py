"""With no plugin: exported circuits run on Braket, and their saved counts give the primes."""

import csv
import json

import numpy as np
import pytest
from braket.default_simulator import StateVectorSimulator
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

import pied_core as pied


def results_json(program):
    return StateVectorSimulator().run(program, shots=5000).json()


def measurement_counts(program):
    return json.dumps(LocalSimulator().run(program, shots=15000).result().measurement_counts)


@pytest.mark.parametrize(
    ("protocol", "run"), [("echo", results_json), ("bell", measurement_counts)]
)
def test_exported_circuits_give_the_primes(tmp_path, monkeypatch, protocol, run):
    # Braket's simulator takes no seed.
    random = np.random.default_rng(1)
    monkeypatch.setattr(np.random, "default_rng", lambda *seed: random)
    pied.export(6, qasm="braket", protocol=protocol, out=tmp_path)
    for row in csv.DictReader((tmp_path / "times.csv").read_text().splitlines()):
        circuit = tmp_path / row["file"]
        circuit.with_suffix(".json").write_text(run(Program(source=circuit.read_text())))
    result = pied.analyze(tmp_path)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
