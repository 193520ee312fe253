"""Runs that version 0.1.0 began go on with the very same gates, the folded ones too."""

import json
import shutil
from pathlib import Path

import pied_core as pied
from pied_core.planning.compilation import prepare_again
from pied_core.storage.run_folder import RunFolder
from support.qiskit_devices import steps_of

STORED = Path(__file__).parents[2] / "stored" / "format-1"


def counts_in(folder):
    rows = map(json.loads, (folder / "samples.jsonl").read_text().splitlines())
    return {(row["scale"], row["batch"], row["point"]): row["counts"] for row in rows}


def as_text(circuit):
    """Each gate with its qubits and its angles at t = 1, and each measurement with its bit."""
    bound = circuit.assign_parameters([1.0])
    words = (
        [
            step.name,
            ",".join(map(str, qubits)),
            *(f"{float(angle):.6f}" for angle in step.params),
            *(f"c{bound.find_bit(bit).index}" for bit in step.clbits),
        ]
        for step, qubits in steps_of(bound)
    )
    return ";".join(map(" ".join, words))


def test_a_run_on_a_fake_device_ends_with_the_samples_that_it_would_have_had(tmp_path):
    folder = shutil.copytree(STORED / "fake-device", tmp_path / "run")
    stored = json.loads((folder / "run.json").read_text())["circuits"]
    programs = prepare_again(RunFolder(folder).read_manifest()).programs
    assert [p.facts()["gates"] for p in programs] == [c["facts"]["gates"] for c in stored]

    samples = folder / "samples.jsonl"
    samples.write_text("".join(samples.read_text().splitlines(keepends=True)[:3]))
    pied.resume(folder)
    assert counts_in(folder) == counts_in(STORED / "fake-device")


def test_a_run_on_a_processor_sends_the_circuits_that_the_service_got_before(cloud, tmp_path):
    folder = shutil.copytree(STORED / "remote-folded", tmp_path / "run")
    assert pied.resume(folder, batches=2, confirm=True).batches == 2
    sent = {as_text(item.circuit) for job in cloud.jobs for item in job.program.items}
    assert sent == set((STORED / "remote-folded-submitted.txt").read_text().splitlines())
