"""A sweep that was shuffled, or saved as several jobs, files or folders, gives the same curve."""

import csv
import json
import random

import numpy as np
import pandas as pd
import pytest

import pied_core as pied
from pied_core.errors import InputError
from support.chips import Chip, grid
from support.counts import purity_of, sampled

S, AGAIN, FINE = sampled(), sampled(seed=2), sampled(points=30)
ORDER = random.Random(1).sample(range(9), 9)


@pytest.fixture
def folder(tmp_path):
    pied.export(6, qasm="2", out=tmp_path)
    return tmp_path


def raw(source, **options):
    return pytest.approx(S.analyze(source, **options).purity.raw)


def named(numbers, counts=S.counts, name="t{:04}"):
    return [{"header": {"name": name.format(n)}, "counts": counts[n]} for n in numbers]


def test_a_shuffled_qiskit_job_is_matched_by_the_names_of_its_circuits(folder, saved):
    from qiskit import QuantumCircuit
    from qiskit_aer import AerSimulator
    from qiskit_aer.primitives import SamplerV2
    from qiskit_ibm_runtime import RuntimeEncoder

    circuits = [QuantumCircuit.from_qasm_file(folder / f"t{n:04}.qasm") for n in ORDER]
    for circuit, n in zip(circuits, ORDER, strict=True):
        circuit.metadata = {"tag": f"circuits/t{n:04}.qasm"}
    pubs = SamplerV2(seed=1, default_shots=4000).run(circuits).result()
    expected = [purity_of("echo", pubs[ORDER.index(n)].data.c.get_counts()) for n in range(9)]
    assert raw(pubs) == expected
    assert raw(saved(json.dumps(pubs, cls=RuntimeEncoder), "job.json")) == expected

    for circuit, n in zip(circuits, ORDER, strict=True):
        circuit.name, circuit.metadata = f"t{n:04}", {}
    simulator = AerSimulator(seed_simulator=1)
    jobs = [simulator.run(part, shots=4000).result() for part in (circuits[:4], circuits[4:])]
    (folder / "job.json").unlink()
    for job, name in zip(jobs, ("d41x.json", "c7ab.json"), strict=True):
        saved(job.to_dict(), name)
    counts = [each for job in jobs for each in job.get_counts()]
    expected = [purity_of("echo", counts[ORDER.index(n)]) for n in range(9)]
    assert raw(jobs) == expected
    result = pied.analyze(folder)
    assert result.purity.raw == pytest.approx(expected)
    assert (result.primes, result.warnings) == ([2, 3, 5], ())
    assert not result.measurement.times_assumed


@pytest.mark.parametrize(
    "source",
    [
        named(ORDER),
        named(ORDER, name="t{:04}-57"),
        named(ORDER, name="echo_step{}"),
        named(range(9), name="echo"),
        [{"job": {"id": 7}, "label": f"t{n:04}.qasm", "counts": S.counts[n]} for n in ORDER],
        {"names": [f"t{n:04}" for n in ORDER], "counts": [S.counts[n] for n in ORDER]},
        {"job10": S.counts[8:], "job9": S.counts[3:8], "job8": S.counts[:3]},
    ],
    ids=range(7),
)
def test_names_and_numbered_jobs_give_the_order(source):
    assert raw(source) == S.purities


JOBS = {
    "bare lists": {"job1.json": S.counts[:5], "job2.json": S.counts[5:]},
    "natural order": {"9.json": S.counts[:4], "10.json": S.counts[4:8], "11.json": S.counts[8:]},
    "names": {"a.json": named(ORDER[:5]), "b.json": named(ORDER[5:])},
    "times": {
        "late.json": {"t": S.times[5:], "counts": S.counts[5:]},
        "early.csv": pd.DataFrame(S.counts[:5], S.times[:5]).to_csv(index_label="t"),
    },
    "a folder each": {"job1/results.json": S.counts[:5], "job2/results.json": S.counts[5:]},
    "a folder a circuit": {f"t{n:04}/results.json": S.counts[n] for n in range(9)},
    "deeper": {f"tasks/t{n:04}/results.json": S.counts[n] for n in range(9)},
    "files in two folders": {f"day{n % 2}/t{n:04}.json": S.counts[n] for n in range(9)},
    "numbered anew": {f"part{n // 5}/c{n % 5}.json": S.counts[n] for n in range(9)},
    "names inside": {f"result_{k}.json": named([n])[0] for k, n in enumerate(ORDER)},
    "a program set": {f"programs/0/executables/{n}.json": S.counts[n] for n in range(9)},
}


@pytest.mark.parametrize("is_export", [True, False])
@pytest.mark.parametrize("form", JOBS)
def test_jobs_in_several_files_are_joined(form, is_export, tmp_path, saved):
    if is_export:
        pied.export(6, out=tmp_path)
    paths = [saved(content, name) for name, content in JOBS[form].items()]
    assert S.analyze(tmp_path).batches == 1
    assert raw(tmp_path) == S.purities
    assert raw(paths) == S.purities


def test_jobs_continue_a_finer_grid_or_repeat_the_sweep(tmp_path, saved):
    for name, halves in {
        "fine": (FINE.counts[:15], FINE.counts[15:]),
        "twice": (S.counts, AGAIN.counts),
    }.items():
        for number, half in enumerate(halves, start=1):
            saved(half, f"{name}/job{number}.json")
    joined = S.analyze(tmp_path / "fine")
    assert joined.purity.raw == pytest.approx(FINE.purities)
    assert "joined in the order job1.json, job2.json" in str(joined.warnings)
    assert joined.measurement.times_assumed
    assert "continues in job2.json" in str(S.analyze(tmp_path / "fine/job1.json").warnings)
    for source in (tmp_path / "twice", [named(ORDER), named(ORDER, AGAIN.counts)]):
        batches = S.analyze(source).measurement.curve.batches
        assert batches == pytest.approx(np.array([S.purities, AGAIN.purities]))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"job1.json": S.counts[:5], "job2.json": S.counts[4:]}, "10 circuits"),
        ({"job1.json": named(range(5)), "job2.json": named(range(4, 9))}, "4 comes twice"),
        ({"job1.json": named(range(4)), "job2.json": named(range(5, 9))}, "4 is missing"),
        ({"job2.json": named(range(15, 30), FINE.counts)}, "1 is missing"),
        ({"job1.json": FINE.counts[:10], "job3.json": FINE.counts[20:]}, "2 is missing"),
        ({"raw.json": S.counts, "mitigated.json": AGAIN.counts}, "keep one"),
        ({"zne1.json": S.counts, "zne3.json": AGAIN.counts}, "keep one"),
        ({"raw.json": named(ORDER), "fixed.json": named(ORDER, AGAIN.counts)}, "comes twice"),
        ({f"t{k:04}.json": named([n])[0] for k, n in enumerate(ORDER)}, "holds the result of"),
    ],
    ids=range(9),
)
def test_jobs_that_overlap_or_leave_a_gap_are_refused(files, message, tmp_path, saved):
    for name, content in files.items():
        saved(content, name)
    with pytest.raises(InputError, match=message):
        S.analyze(tmp_path)


def test_a_braket_task_is_known_by_its_program(folder, saved):
    for task, n in enumerate(ORDER):
        action = {"source": (folder / f"t{n:04}.qasm").read_text()}
        saved(
            {"counts": S.counts[n], "additionalMetadata": {"action": action}},
            f"{task}f3a/results.json",
        )
    assert raw(folder) == S.purities


def test_the_result_has_the_twirls_of_its_export(tmp_path, saved):
    pied.export(6, backend=Chip(grid(3, 4)), twirl=2, out=tmp_path)
    for row in csv.DictReader((tmp_path / "times.csv").read_text().splitlines()):
        counts = (S, AGAIN)[int(row["batch"]) - 1].counts[int(row["file"][1:5])]
        saved(counts, row["file"].replace(".qasm", ".json"))
    assert pied.analyze(tmp_path).twirl == 2


@pytest.mark.parametrize(
    "form",
    [
        "Counts of circuit 3\n\noutcome,count\n{}",
        "outcome,count\n{}Total,4000\n",
        "Aachen, 4 May\nstate,counts\n\n{}sum,4000\n",
        "Counts\n{}total,4000\n",
    ],
)
def test_the_table_of_one_circuit_may_have_a_title_and_a_total(form, folder, saved):
    for n, counts in enumerate(S.counts):
        saved(form.format("".join(f"{b},{c}\n" for b, c in counts.items())), f"t{n:04}.csv")
    result = pied.analyze(folder)
    assert result.purity.raw == pytest.approx(S.purities)
    assert len(result.warnings) == ("4000" in form)


@pytest.mark.parametrize("is_long", [True, False])
def test_a_batch_of_a_curve_that_comes_twice_counts_once(is_long):
    once = pd.DataFrame({"t": S.times, "purity": S.purities})
    if is_long:
        twice = pd.concat([once.assign(batch=1), once.assign(batch=2)])
    else:
        twice = pd.DataFrame({"t": S.times, "purity_1": S.purities, "purity_2": S.purities})
    result = S.analyze(twice, shots=4000)
    assert (result.batches, result.modes) == (1, S.analyze(once, shots=4000).modes)
    assert "exact copy" in str(result.warnings)


def test_a_file_that_pied_wrote_is_named_for_what_it_is(saved, tmp_path):
    run = pied.run(6, noise=0.01, seed=1)
    pied.calibrate(run).save(tmp_path / "cfe.json")
    run.save_csv(tmp_path / "verdicts.csv")
    saved(pied.plan(6).to_json(), "plan.json")
    for name, what in {
        "cfe.json": "calibration",
        "verdicts.csv": "table",
        "plan.json": "plan",
    }.items():
        with pytest.raises(InputError, match=f"no measurement, since it is a {what}"):
            pied.analyze(tmp_path / name)
