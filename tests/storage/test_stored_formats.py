"""What a release has stored opens whole, and an unfinished run goes on as it began."""

import hashlib
import json
import shutil
import sys
from pathlib import Path

import pytest

import pied_core as pied
from pied_core.model.target import NOT_TWIRLED
from support.command import run_process
from support.stored import stored_rows, stored_shots
from support.toy_queues import ChipVendor, SearchingQueue

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "name", ["format-1/simulated", "format-1/remote", "format-2/model", "format-2/remote"]
)
def test_a_run_opens_whole_with_no_sdk(name, tmp_path):
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['qiskit', 'qiskit_aer', 'cirq', 'pennylane']))\n"
        "import pied_core\n"
        "pied_core.calibrate([sys.argv[1]])\n"
        "print(pied_core.resume(sys.argv[1]).to_json())"
    )
    copy = shutil.copytree(STORED / name, tmp_path / "run")
    result = run_process(sys.executable, "-c", script, copy).json()
    assert (result["primes"], result["total_shots"]) == ([2, 3, 5], stored_shots(copy))
    assert result["warnings"] == [NOT_TWIRLED] * (name == "format-1/remote")


def test_a_run_of_format_1_takes_more_batches(tmp_path):
    copy = shutil.copytree(STORED / "format-1" / "simulated", tmp_path / "run")
    assert pied.resume(copy, batches=3).batches == 3


def test_an_unfinished_run_of_format_2_ends_with_the_samples_that_it_would_have_had(tmp_path):
    stored = STORED / "format-2" / "model"
    samples = shutil.copytree(stored, tmp_path / "run") / "samples.jsonl"
    samples.write_text("".join(samples.read_text().splitlines(keepends=True)[:3]))
    result = pied.resume(samples.parent)
    assert (result.dimensions, result.copies, result.twirl, result.rounds) == ((4, 8), 2, 32, 7)
    assert sorted(stored_rows(samples.parent), key=str) == sorted(stored_rows(stored), key=str)


def test_an_unfinished_paid_run_of_format_2_sends_the_jobs_that_it_would_have_sent(tmp_path):
    stored = STORED / "format-2" / "remote"
    shutil.copy(stored / "run.json", tmp_path)
    service = SearchingQueue(max_shots=2000, max_circuits=3)
    assert pied.resume(tmp_path, backend=ChipVendor(service), confirm=True).primes == [2, 3, 5]
    rows = map(json.loads, (stored / "jobs.jsonl").read_text().splitlines())
    assert [job.tag for job in service.jobs] == [
        r["tag"] for r in rows if r["event"] == "submitted"
    ]
    gates = [
        (step.name, step.qubits, [round(value * 1e6) for value in step.values])
        for job in service.jobs
        for sweep in job.sweeps
        for step in sweep.program.listing.at(sweep.times[0]).instructions
    ]
    # The digest is that of the twirled circuits which the release that wrote format 2 sends.
    assert hashlib.sha256(repr(gates).encode()).hexdigest()[:16] == "8f733e6c1d061a56"


def test_a_run_of_format_3_keeps_its_prices_and_bills():
    result = pied.analyze(STORED / "format-3" / "priced")
    assert (result.primes, result.qpu_seconds) == ([2, 3, 5], 15)
    assert (result.price.amount, result.price.unit) == (pytest.approx(0.3 + 1.6 * 15), "USD")


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
def test_a_calibration_still_applies(folder):
    stored = STORED / folder / "calibration.json"
    law = json.loads(stored.read_text())["law"]
    result = pied.run(dimension=32, calibration=stored, noise=0.005, exact=True)
    assert result.mitigation.factor == pytest.approx(law["limit"] + law["kappa"] * 32 ** law["eta"])
