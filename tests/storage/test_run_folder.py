import errno
import json
import signal
import subprocess
import time

import numpy as np
import pytest

import pied_core as pied
from pied_backends.numpy_backend import NumpyBackend
from pied_core.plugins import Program
from pied_core.storage.run_folder import RunFolder
from support.command import PIED, run_process

RUN = {"limit": 14, "shots": 5000, "batches": 2, "seed": 3}
# Many small writes, so that there is time to stop it midway.
LONG = ["run", "30", "--shots", "100", "--batches", "150", "--seed", "5"]


def lines(folder):
    path = folder / "samples.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.json*")}


@pytest.fixture
def folder(tmp_path):
    pied.run(**RUN, out=tmp_path / "run")
    return tmp_path / "run"


@pytest.fixture
def measured_points(monkeypatch):
    """How many points each call to a backend has sampled since the fixture was asked for."""
    counts, sample = [], Program.sample

    def counting(self, times, shots, seeds):
        counts.append(len(times))
        return sample(self, times, shots, seeds)

    monkeypatch.setattr(Program, "sample", counting)
    return counts


@pytest.mark.parametrize("options", [RUN, {"limit": 6, "exact": True, "state": [1, 2j, -1, 0.5]}])
def test_a_stored_run_reads_back_the_same(tmp_path, options):
    result = pied.run(**options, out=tmp_path / "run")
    assert pied.analyze(tmp_path / "run").to_json() == result.to_json()
    assert pied.run(**options).modes == result.modes


def test_the_rows_are_plain_json_with_the_raw_counts(folder):
    rows = [json.loads(line) for line in lines(folder)]
    assert len(rows) == 2 * 33
    assert {sum(row["counts"].values()) for row in rows} == {5000}
    returned = np.mean([row["counts"]["0"] / 5000 for row in rows if row["point"] == 7])
    assert pied.analyze(folder).purity.raw[7] == pytest.approx(returned)


def test_a_run_is_never_overwritten(folder):
    before = contents(folder)
    with pytest.raises(pied.InputError, match="pied resume"):
        pied.run(6, out=folder)
    assert contents(folder) == before


def test_a_second_writer_is_locked_out_and_a_reader_is_not(folder):
    with RunFolder(folder).writing():
        second = run_process(*PIED, "resume", folder, "--batches", 3)
        assert pied.analyze(folder).reach == 14
    assert second.status == 2
    assert "Another process" in second.err


def test_a_newer_format_is_refused_by_name(folder):
    manifest = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(manifest | {"format": 7}))
    for read in (pied.analyze, pied.resume):
        with pytest.raises(pied.InputError, match="format 7"):
            read(folder)


def test_resuming_a_finished_run_measures_nothing(folder, measured_points):
    before = contents(folder)
    assert pied.resume(folder).reach == 14
    assert (measured_points, contents(folder)) == ([], before)


@pytest.mark.parametrize(
    ("damage", "line"),
    [
        (lambda text: text[:-30], 66),
        (lambda text: text.replace('"0":5000', '"0":5001', 1), 1),
        (lambda text: text.replace('"point":4,', "\0\0\xff", 1), 5),
    ],
    ids=["torn", "a changed digit", "garbage"],
)
def test_a_bad_row_is_named_and_measured_again(folder, measured_points, damage, line):
    whole, samples = pied.analyze(folder), folder / "samples.jsonl"
    samples.write_text(damage(samples.read_text()))
    assert pied.analyze(folder).batches == 1
    resumed = pied.resume(folder)
    assert f"line {line} of" in resumed.warnings[0]
    assert measured_points == [1]
    assert resumed.purity == pied.analyze(folder).purity == whole.purity


def test_rows_survive_windows_line_ends(folder):
    whole, samples = pied.analyze(folder), folder / "samples.jsonl"
    samples.write_bytes(b"\xef\xbb\xbf" + samples.read_bytes().replace(b"\n", b"\r\n"))
    assert pied.analyze(folder).to_json() == whole.to_json()


def test_an_unfinished_run_says_how_to_finish(folder):
    (folder / "samples.jsonl").write_text("\n".join(lines(folder)[:10]))
    with pytest.raises(pied.InputError, match=r"lacks 56 of its points.*pied resume"):
        pied.analyze(folder)


def test_more_batches_settle_what_was_undecided(tmp_path, measured_points):
    assert pied.run(14, shots=200, seed=1, out=tmp_path).undecided
    settled = pied.resume(tmp_path, batches=20)
    assert settled.undecided == []
    assert sum(measured_points) == 20 * 33
    assert settled.purity == pied.run(14, shots=200, seed=1, batches=20).purity
    with pytest.raises(pied.InputError, match="more than 20"):
        pied.resume(tmp_path, batches=3)


def test_samples_do_not_depend_on_chunking(monkeypatch):
    whole, compile = pied.run(**RUN), NumpyBackend.compile

    def in_fives(self, circuit):
        program = compile(self, circuit)
        program.chunk_size = 5
        return program

    monkeypatch.setattr(NumpyBackend, "compile", in_fives)
    assert pied.run(**RUN).purity == whole.purity


def test_seeds_batches_and_scales_share_no_stream(tmp_path):
    for seed in (1, 2):
        pied.run(6, shots=10**6, batches=3, scales=[1, 3], seed=seed, out=tmp_path / str(seed))
    rows = [json.loads(line) for seed in "12" for line in lines(tmp_path / seed)]
    counts = [str(row["counts"]) for row in rows if row["point"]]
    assert len(set(counts)) == len(counts) == 2 * 3 * 2 * 8


@pytest.fixture(scope="module")
def undisturbed():
    return pied.run(30, shots=100, batches=150, seed=5).purity


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes_to_the_same_samples(tmp_path, stop, undisturbed):
    process = subprocess.Popen(
        [*PIED, *LONG, "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        # A test runner in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not lines(tmp_path) and process.poll() is None:
        time.sleep(0.002)
    process.send_signal(stop)
    advice = process.communicate()[1]
    assert 0 < len(lines(tmp_path)) < 150 * 129
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert (
            advice
            == f"Interrupted.\nWhat was measured is kept; go on with: pied resume {tmp_path}\n"
        )
    assert pied.resume(tmp_path).purity == undisturbed


def test_a_full_disk_loses_nothing_stored(tmp_path, undisturbed):
    resource = pytest.importorskip("resource")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    ending = run_process(*PIED, *LONG, "--out", tmp_path, preexec_fn=limit_file_size)
    assert ending.status == 1
    assert "free some space" in ending.err
    assert "pied resume" in ending.err
    stored = lines(tmp_path)
    assert len(stored) > 300
    assert pied.resume(tmp_path).purity == undisturbed
    assert lines(tmp_path)[: len(stored)] == stored


def test_a_full_disk_does_not_spoil_the_manifest(folder, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(folder)
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(pied.RunError, match="No space"):
        pied.resume(folder, batches=3)
    assert contents(folder) == before
