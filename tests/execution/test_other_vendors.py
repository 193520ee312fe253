"""What a new plugin gets from the core, and how the core treats a faulty one."""

from itertools import chain

import numpy as np
import pytest

import pied_core as pied
from pied_backends.numpy_backend import NumpyBackend
from pied_core.plugins import (
    Backend,
    BackendInfo,
    JobLimits,
    JobQueue,
    JobStatus,
    Program,
    registry,
)


@pytest.fixture
def install(monkeypatch):
    """Makes a backend class available by its name. tests/backends covers real entry points."""

    def install(backend):
        entry = registry._Entry(BackendInfo(backend.name, (), None), backend, "")
        installed = registry._entries
        monkeypatch.setattr(
            registry, "_entries", lambda first=None: chain([entry], installed(first))
        )

    return install


def altered(change, abilities=()):
    class Altered(Program):
        def probabilities(self, times):
            return change(self.native.probabilities(times))

    class Vendor(Backend):
        name = "vendor"

        def compile(self, circuit):
            return Altered(circuit, NumpyBackend().compile(circuit))

    Vendor.abilities = frozenset(abilities)
    return Vendor


class Service(JobQueue):
    """It uses only what the first release's protocol had, and must go on working as it is."""

    limits = JobLimits(max_executions=40_000, poll_interval=0)

    def __init__(self):
        self.jobs = []

    def submit(self, sweeps, shots, tag):
        assert shots * sum(len(sweep.times) for sweep in sweeps) <= self.limits.max_executions
        seeds = iter(range(1000 * len(self.jobs), 10**6))
        counts = [s.program.sample(s.times, shots, [next(seeds) for _ in s.times]) for s in sweeps]
        self.jobs.append((tag, counts))
        return str(len(self.jobs) - 1)

    def find(self, tag):
        return [str(place) for place, job in enumerate(self.jobs) if job[0] == tag]

    def status(self, job_id):
        return JobStatus("done")

    def counts(self, job_id):
        return self.jobs[int(job_id)][1]

    def cancel(self, job_id):
        raise AssertionError("no job has a twin")


@pytest.fixture
def service(install):
    service = Service()
    vendor = altered(lambda chances: chances, ["remote"])
    vendor.queue = lambda self: service
    install(vendor)
    return service


def test_a_queue_of_the_first_release_gets_storage_and_resume(service, tmp_path):
    submitted = pied.submit(6, backend="vendor", shots=10_000, out=tmp_path, confirm=True)
    assert submitted.jobs == ("0", "1", "2")
    (tmp_path / "jobs.jsonl").unlink()
    assert pied.resume(tmp_path).primes == [2, 3, 5]
    assert len(service.jobs) == 3


@pytest.mark.parametrize("status", ["done", JobStatus("DONE")])
def test_a_malformed_status_is_explained_and_loses_no_job(service, tmp_path, status):
    service.status = lambda job_id: status
    with pytest.raises(pied.RunError, match=r"return JobStatus\(state\)"):
        pied.run(6, backend="vendor", shots=4000, out=tmp_path, confirm=True, seed=1)
    del service.status
    assert (pied.resume(tmp_path).primes, len(service.jobs)) == ([2, 3, 5], 1)


def test_more_shots_than_a_job_holds_are_split(service, tmp_path):
    plan = pied.plan(6, backend="vendor", shots=100_000)
    result = pied.run(6, backend="vendor", shots=100_000, out=tmp_path, confirm=True, seed=1)
    assert (result.batches, result.shots, result.primes) == (3, 33_334, [2, 3, 5])
    assert (len(service.jobs), result.total_shots) == (plan.jobs, plan.total_shots)


def test_declining_more_batches_leaves_the_run_finished(service, tmp_path):
    pied.run(6, backend="vendor", shots=4000, out=tmp_path, confirm=True, seed=1)
    with pytest.raises(pied.InputError, match="Nothing was submitted"):
        pied.resume(tmp_path, batches=2)
    assert (pied.resume(tmp_path).batches, len(service.jobs)) == (1, 1)


@pytest.mark.parametrize(
    ("option", "lack"),
    [({"exact": True}, "exact probabilities"), ({"mitigation": "zne"}, "gate folding")],
)
def test_what_a_backend_lacks_is_refused_by_name(install, option, lack):
    install(altered(lambda chances: chances))
    with pytest.raises(pied.InputError, match=f"vendor does not offer {lack}"):
        pied.run(6, backend="vendor", **option)


@pytest.mark.parametrize("change", [lambda p: p[:, 1:], lambda p: p * np.nan, lambda p: p / 2])
def test_malformed_outcomes_are_not_stored(install, change, tmp_path):
    install(altered(change, ["exact"]))
    with pytest.raises(pied.RunError, match="backend returned"):
        pied.run(6, backend="vendor", exact=True, out=tmp_path)
    assert not (tmp_path / "samples.jsonl").exists()


def test_a_noiseless_backend_that_is_wrong_decides_nothing(install):
    install(altered(lambda chances: chances[:, ::-1], ["exact"]))
    result = pied.run(14, backend="vendor", seed=1)
    assert (result.reach, result.primes) == (1, [])


@pytest.mark.parametrize("words", [["--exact"], ["--shots", 100_000]])
def test_compare_exits_with_1_on_a_slight_disagreement(install, cli, words):
    install(altered(lambda chances: 0.99 * chances + 0.01 / chances.shape[1], ["exact"]))
    ending = cli("compare", 14, "--backend", "numpy", "--backend", "vendor", *words)
    assert ending.status == 1
    assert "disagree" in ending.out


@pytest.mark.parametrize("shots", [1, 20, 5000])
def test_compare_raises_no_false_alarm(shots):
    for seed in range(20):
        comparison = pied.compare(14, backends=["numpy", "numpy"], shots=shots, seed=seed)
        assert comparison.agree
        assert comparison.backends[1].max_difference > 0
