import multiprocessing
import os
import signal
import sys
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import pied_core as pied
from pied_core.execution.recorder import Recorder
from support.command import run_process

RUN = {"limit": 30, "shots": 500, "batches": 2, "seed": 9}


@pytest.fixture(scope="module")
def undisturbed():
    return pied.run(**RUN).purity


@pytest.fixture
def after_first_chunk(monkeypatch):
    def arrange(action):
        record, pending = Recorder.record, [action]

        def recording(*arguments):
            record(*arguments)
            while pending:
                pending.pop()()

        monkeypatch.setattr(Recorder, "record", recording)

    return arrange


def test_any_executor_gives_the_same_samples(undisturbed):
    with ThreadPoolExecutor(3) as executor:
        assert pied.run(**RUN, executor=executor).purity == undisturbed


def test_two_workers_give_the_same_samples(cli, undisturbed):
    ending = cli("run", 30, "--shots", 500, "--batches", 2, "--seed", 9, "--workers", 2, "--json")
    assert tuple(ending.json()["purity"]["raw"]) == undisturbed.raw
    assert ending.err == ""


def test_a_script_with_no_main_guard_runs_once_and_finds_the_primes(tmp_path):
    (tmp_path / "script.py").write_text(
        "import pied_core as pied\n"
        "print('start', flush=True)\n"
        "print(pied.run(6, workers=2, seed=1).primes)\n"
    )
    assert run_process(sys.executable, tmp_path / "script.py") == (0, "start\n[2, 3, 5]\n", "")


def test_a_users_own_pool_with_no_main_guard_gets_one_error_that_names_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import concurrent.futures, multiprocessing, pied_core as pied\n"
        "pool = concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context('spawn'))\n"
        "pied.run(6, executor=pool)\n"
    )
    ending = run_process(sys.executable, tmp_path / "script.py")
    assert (ending.status, ending.err.count("Traceback")) == (1, 1)
    assert 'under `if __name__ == "__main__":`' in ending.err


def test_a_dask_worker_may_die(undisturbed, after_first_chunk):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **local) as cluster:
        victim = cluster.workers[0].pid
        after_first_chunk(lambda: os.kill(victim, signal.SIGKILL))
        assert pied.run(**RUN, scheduler=cluster.scheduler_address).purity == undisturbed
        assert cluster.workers[0].pid != victim


def test_a_pool_that_breaks_leaves_a_run_to_resume(tmp_path, undisturbed):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        executor.submit(os._exit, 1)
        with pytest.raises(pied.RunError, match="worker failed"):
            pied.run(**RUN, executor=executor, out=tmp_path)
    assert pied.resume(tmp_path).purity == undisturbed


def test_memory_does_not_grow_with_the_shots():
    peaks = []
    for shots in (10, 10, 10**11):
        tracemalloc.start()
        pied.run(30, shots=shots, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]
