"""With no plugin: exported circuits run on Braket, and their saved counts give the primes."""

import csv
import json

import numpy as np
import pytest
from braket.default_simulator import StateVectorSimulator
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program, ProgramSet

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


def test_shuffled_tasks_and_program_sets_are_matched_by_their_programs(tmp_path):
    pied.export(6, qasm="braket", out=tmp_path)
    files = np.random.default_rng(1).permutation(sorted(tmp_path.glob("*.qasm")))
    programs = [Program(source=file.read_text()) for file in files]
    simulator = StateVectorSimulator()
    tasks = [simulator.run(program, shots=200) for program in programs[:4]]
    tasks.append(simulator.run(ProgramSet(programs=programs[4:]), shots=1000))
    for task, name in zip(tasks, ("e7", "a2", "c9", "b4", "d1"), strict=True):
        (tmp_path / name).mkdir()
        (tmp_path / name / "results.json").write_text(task.json())
    runs = tasks[:4] + [each.executableResults[0] for each in tasks[4].programResults]
    zeros = [(np.array(run.measurements, int) == 0).all(axis=1).mean() for run in runs]
    expected = [zeros[place] for place in np.argsort(files)]
    assert pied.analyze(tmp_path).purity.raw == pytest.approx(expected)
