"""Counts that come back as a folder, with or without the export that they came from."""

import csv
import json

import pandas as pd
import pytest

import pied_core as pied
from pied_core.errors import InputError
from pied_core.ingest.layouts import is_outcome_list
from support.counts import sampled

S = sampled()
NAMES = ["t{:04}.json", "t{:04}.qasm.json", "counts_t{:04}.txt", "results/t{:04}.json", "{}.json"]


@pytest.fixture
def folder(tmp_path):
    pied.export(6, out=tmp_path)
    return tmp_path


def fill(saved, name="t{:04}.json", counts=S.counts):
    return [saved(each, name.format(number)) for number, each in enumerate(counts)]


@pytest.mark.parametrize("name", NAMES)
def test_an_export_comes_back_with_no_flags(name, folder, saved, cli):
    fill(saved, name)
    saved(pied.run(6).to_json(), "verdicts.json")
    result = cli("analyze", folder, "--json").json()
    assert result["purity"]["raw"] == pytest.approx(S.purities)
    assert (result["primes"], result["protocol"], result["warnings"]) == ([2, 3, 5], "echo", [])


def test_each_file_may_be_a_table(folder, saved):
    tables = ["outcome,count\n" + "".join(f"{b},{n}\n" for b, n in c.items()) for c in S.counts]
    fill(saved, "t{:04}.csv", tables)
    assert pied.analyze(folder).purity.raw == pytest.approx(S.purities)


def test_one_file_may_hold_them_all(folder, saved):
    path = saved({f"t{n:04}.qasm": counts for n, counts in reversed(list(enumerate(S.counts)))})
    assert pied.analyze(path).purity.raw == pytest.approx(S.purities)
    assert pied.analyze(folder).purity.raw == pytest.approx(S.purities)


def test_subfolders_are_batches(folder, saved):
    fill(saved, "monday/t{:04}.json")
    fill(saved, "tuesday/t{:04}.json", sampled(seed=2).counts)
    assert pied.analyze(folder).batches == 2
    assert pied.analyze(folder / "monday").purity.raw == pytest.approx(S.purities)


def test_a_backup_is_no_second_batch(folder, saved):
    fill(saved)
    alone = pied.analyze(folder)
    fill(saved, "backup/t{:04}.json")
    result = pied.analyze(folder)
    assert (result.batches, result.modes) == (1, alone.modes)
    assert "was left out" in result.warnings[0]


def test_the_export_keeps_its_n_its_registers_and_its_state(tmp_path):
    for name, options in {
        "unequal": {"dimension": "4x16", "omega": 2.0, "protocol": "bell"},
        "custom": {"state": [1, 2, 2j, 1, 1, 1, 2, 1]},
    }.items():
        pied.export(10, out=tmp_path / name, **options)
        run = pied.run(10, exact=True, **options)
        circuit = run.measurement.setup.circuit()
        chances = pied.plugins.open_backend("numpy").compile(circuit).probabilities(run.purity.t)
        (tmp_path / name / "all.json").write_text(json.dumps({"probabilities": chances.tolist()}))
        result = pied.analyze(tmp_path / name)
        assert result.measurement.setup.dimensions == run.measurement.setup.dimensions
        assert result.purity.raw == pytest.approx(run.purity.raw)
        assert (result.primes, result.modes[-1].n) == ([2, 3, 5, 7], 10)


def test_files_with_no_export_go_by_their_numbers_or_their_times(tmp_path, saved):
    fill(saved, "numbered/job_{}.json", S.counts)
    for t, counts in S.pairs:
        saved(counts, f"timed/counts_t{t:.3f}.json")
    for letter, counts in zip("ihgfedcba", S.counts, strict=True):
        saved(counts, f"listed/{letter}.json")
    rows = [f"{letter}.qasm,{t}\n" for letter, t in zip("ihgfedcba", S.times, strict=True)]
    saved("file,t\n" + "".join(rows), "listed/times.csv")
    for name in ("numbered", "timed", "listed"):
        assert S.analyze(tmp_path / name).purity.raw == pytest.approx(S.purities), name


def test_qubits_that_a_processor_sorts_are_put_back(tmp_path, saved):
    pied.export(6, out=tmp_path, protocol="bell")
    setup = json.loads((tmp_path / "setup.json").read_text())
    saved(setup | {"measured": [7, 1, 3, 5], "device": "chip"}, "setup.json")
    bell = sampled("bell")
    by_number = bell.spelled(lambda bits: bits[1] + bits[3] + bits[2] + bits[0])
    fill(saved, counts=[{"counts": c, "measuredQubits": [1, 5, 3, 7]} for c in by_number])
    assert pied.analyze(tmp_path).purity.raw == pytest.approx(bell.purities)
    saved({"counts": by_number[0], "measuredQubits": [1, 5, 3, 8]}, "t0000.json")
    with pytest.raises(InputError, match="measured the qubits"):
        pied.analyze(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t0008.json", None, "t0008.qasm are missing"),
        ("t0003.json", {"status": "FAILED"}, "t0003.qasm are missing"),
        ("t0003.json", '{"00": 12', "t0003.json: line 1"),
        ("t0003_again.json", S.counts[3], "repeats the time"),
        ("t0003.json", {"t": S.times[5], "counts": S.counts[5]}, "was exported for"),
        ("t0003.json", {"protocol": "bell", "counts": S.counts[3]}, "declares the protocol bell"),
    ],
    ids=range(6),
)
def test_a_folder_that_does_not_match_its_export_is_refused(name, content, message, folder, saved):
    fill(saved)
    saved(content, name) if content else (folder / name).unlink()
    with pytest.raises(InputError, match=message):
        pied.analyze(folder)


def test_a_list_of_another_length_than_the_export_is_refused(folder, saved):
    with pytest.raises(InputError, match=r"10 circuits.* 9 times of the export"):
        pied.analyze(saved([*S.counts, S.counts[0]]))


def test_an_export_with_no_counts_says_what_to_do(folder):
    with pytest.raises(InputError, match="save its counts beside it"):
        pied.analyze(folder)


def test_a_folder_past_its_limit_is_refused_before_it_is_read(folder, saved):
    for path in fill(saved):
        with path.open("r+b") as file:
            file.truncate(2**27)
    with pytest.raises(InputError, match="more than 1073741824 bytes"):
        pied.analyze(folder)


@pytest.mark.parametrize(
    "write",
    [
        lambda counts: pd.Series(counts).to_csv(),
        lambda counts: pd.Series(counts, name="count").to_csv(sep="\t"),
        lambda counts: pd.Series(counts).to_csv(header=False),
        lambda counts: "".join(f"{bits}\n" * n for bits, n in counts.items()),
        lambda counts: pd.Series(counts, dtype=float).to_csv(quoting=csv.QUOTE_ALL),
        lambda counts: "\n".join(f"{bits}: {n}" for bits, n in counts.items()),
    ],
)
def test_each_file_may_list_its_outcomes_with_no_header(write, folder, saved):
    fill(saved, "t{:04}.csv", map(write, S.counts))
    assert pied.analyze(folder).purity.raw == pytest.approx(S.purities)


@pytest.mark.parametrize("text", ["00,01\n10,1990\n", "t,P0\n0,1\n", "00,5\n00,7\n", "0,0.5\n"])
def test_other_tables_are_not_taken_for_a_list_of_outcomes(text):
    assert not is_outcome_list([line.split(",") for line in text.splitlines()])


def test_files_in_a_form_that_is_not_read_are_named(folder, saved):
    fill(saved, "t{:04}.pkl")
    with pytest.raises(InputError, match=r"not in .t0000.pkl. or 8 more"):
        pied.analyze(folder)


def test_the_setup_file_stands_for_its_folder(folder, saved):
    fill(saved)
    assert pied.analyze(folder / "setup.json").primes == [2, 3, 5]


@pytest.mark.parametrize("header", ["", "bitstring\n"])
def test_each_file_may_list_only_a_few_shots(header, folder, saved):
    few = sampled(shots=16)
    fill(saved, "t{:04}.txt", [header + "\n".join(shots) for shots in few.shot_lists()])
    assert pied.analyze(folder).purity.raw == pytest.approx(few.purities)
