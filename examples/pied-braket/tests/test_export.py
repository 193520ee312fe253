"""With no plugin: exported circuits run on Braket, and their saved counts give the primes."""

import csv
import json

import pytest
from braket.default_simulator import StateVectorSimulator
from braket.ir.openqasm import Program
from braket.tasks import GateModelQuantumTaskResult

import pied_core as pied
from pied_core.cli import main


def as_stored_in_s3(result):
    return result.json()


def as_measurement_counts(result):
    return json.dumps(GateModelQuantumTaskResult.from_object(result).measurement_counts)


@pytest.mark.parametrize(
    ("protocol", "save"), [("echo", as_stored_in_s3), ("bell", as_measurement_counts)]
)
def test_exported_circuits_give_the_primes(tmp_path, protocol, save):
    with pytest.raises(SystemExit, match="0"):
        main(["export", "6", "--qasm", "braket", "--protocol", protocol, "--out", str(tmp_path)])
    for row in csv.DictReader((tmp_path / "times.csv").read_text().splitlines()):
        circuit = tmp_path / row["file"]
        result = StateVectorSimulator().run(Program(source=circuit.read_text()), shots=2000)
        circuit.with_suffix(".json").write_text(save(result))
    result = pied.analyze(tmp_path)
    assert (result.primes, result.undecided) == ((2, 3, 5), ())
