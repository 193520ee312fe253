"""Jobs keep within any service's limits, and every shot that is run is kept and counted."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pied_core as pied
from pied_core.circuits import Cost
from pied_core.planning.jobs import JobTerms, estimate
from pied_core.plugins import JobLimits, JobStatus
from support.brute_force import primes_up_to
from support.stored import stored_shots
from support.toy_queues import ChipVendor, Crash, SearchingQueue, TokenQueue, Vendor

PRIMES = [2, 3, 5]


@pytest.mark.parametrize(("limit", "options"), [(14, {}), (30, {"shots": 500})])
def test_a_vendor_that_allows_50_circuits_of_2000_shots(tmp_path, limit, options):
    service = SearchingQueue(max_shots=2000, max_circuits=50)
    plan = pied.plan(limit, backend=Vendor(service), **options)
    result = pied.run(limit, backend=Vendor(service), out=tmp_path, confirm=True, seed=1, **options)
    assert max(job.shots for job in service.jobs) <= 2000
    assert max(job.circuits for job in service.jobs) <= 50
    assert (plan.jobs, plan.total_shots) == (len(service.jobs), service.shots_run)
    assert stored_shots(tmp_path) == service.shots_run
    assert set(result.primes) <= set(primes_up_to(limit))
    assert result.reach >= 14 or options


@settings(max_examples=12)
@given(
    limits=st.fixed_dictionaries(
        {},
        optional={
            "max_shots": st.integers(300, 900),
            "max_circuits": st.integers(1, 30),
            "max_executions": st.integers(400, 5000),
            "min_shots": st.integers(1, 100),
            "one_program": st.booleans(),
        },
    ),
    shots=st.integers(1, 900),
    twirl=st.sampled_from([0, 3]),
    zne=st.booleans(),
)
def test_the_plan_counts_what_any_service_is_sent(tmp_path_factory, limits, shots, twirl, zne):
    """The service itself asserts that each job is within its limits."""
    service, folder = SearchingQueue(**limits), tmp_path_factory.mktemp("run")
    options = {"backend": ChipVendor(service), "dimension": 4, "shots": shots, "twirl": twirl}
    options |= {"mitigation": "zne", "scales": [1, 3]} if zne else {}
    plan = pied.plan(6, **options)
    assert pied.submit(6, out=folder, confirm=True, **options).jobs
    assert not pied.poll(folder, backend=options["backend"]).missing_points
    assert (plan.jobs, plan.total_shots) == (len(service.jobs), service.shots_run)
    assert stored_shots(folder) == service.shots_run


def test_the_core_twirls_each_point_afresh_and_keeps_the_copies_apart(tmp_path):
    service = TokenQueue(max_shots=3000, max_circuits=7)
    options = {"twirl": 3, "copies": 2, "shots": 10_000, "seed": 1}
    result = pied.run(6, backend=ChipVendor(service), out=tmp_path, confirm=True, **options)
    assert (result.primes, result.undecided, result.copies) == (PRIMES, [], 2)
    programs = [sweep.program for job in service.jobs for sweep in job.sweeps]
    assert {job.shots for job in service.jobs} == {math.ceil(10_000 / 6)}
    assert len({program.listing for program in programs}) == len(programs) == 10 * 6
    assert {program.twirl for program in programs} == {0}


def test_a_service_that_twirls_is_handed_the_plain_program(tmp_path):
    service = SearchingQueue(twirls_itself=True)
    options = {"twirl": 8, "shots": 10_001, "seed": 1}
    result = pied.run(6, backend=ChipVendor(service), out=tmp_path, confirm=True, **options)
    (job,) = service.jobs
    assert [(sweep.program.twirl, len(sweep.times)) for sweep in job.sweeps] == [(8, 10)]
    assert (job.shots, result.primes) == (10_008, PRIMES)


def test_a_point_that_spans_jobs_loses_no_part_to_a_failure_or_a_crash(tmp_path):
    service = SearchingQueue(max_shots=4000, max_circuits=1)
    service.fates = [JobStatus("done")] * 14 + [JobStatus("failed")]
    service.after = [None] * 25 + [Crash()]
    with pytest.raises(Crash):
        pied.run(6, backend=Vendor(service), shots=12_000, out=tmp_path, confirm=True, seed=1)
    with pytest.raises(pied.InputError, match=r"The job 14 failed\. 5 jobs .* 20000 shots"):
        pied.resume(tmp_path, backend=Vendor(service))
    # What has arrived is on the disk, and is not asked for again.
    for job in service.jobs:
        job.counts = None
    assert pied.resume(tmp_path, backend=Vendor(service), confirm=True).primes == PRIMES
    assert stored_shots(tmp_path) == service.shots_run == 10 * 12_000

    (tmp_path / "samples.jsonl").unlink()
    assert pied.resume(tmp_path, backend=Vendor(service)).primes == PRIMES


def test_counts_may_come_by_bit_string_with_all_copies_together(tmp_path):
    def joint(row):
        shots = [np.repeat([f"{k:02b}" for k in range(4)], copy) for copy in row]
        return dict(zip(*np.unique(np.char.add(*shots), return_counts=True), strict=True))

    class ByBits(SearchingQueue):
        def counts(self, job_id):
            return [joint(row) for table in super().counts(job_id) for row in table]

    options = {"copies": 2, "twirl": 0, "shots": 8000, "seed": 1, "confirm": True}
    plain, by_bits = (
        pied.run(6, backend=ChipVendor(kind()), out=tmp_path / kind.__name__, **options)
        for kind in (SearchingQueue, ByBits)
    )
    assert by_bits.primes == PRIMES
    assert (by_bits.modes, by_bits.by_copy) == (plain.modes, plain.by_copy)


@pytest.mark.parametrize(
    "damage",
    [
        lambda counts: counts * 2,
        lambda counts: [counts[0][1:]],
        lambda counts: [counts[0] / 3],
        lambda counts: [counts[0] * np.where(np.arange(20) % 2, -1, 2)[:, None]],
        lambda counts: [{"0": 1}] * 20,
        lambda counts: None,
    ],
)
def test_malformed_counts_are_not_stored_and_not_bought_again(tmp_path, damage):
    service = SearchingQueue(max_shots=4000)
    service.counts = lambda job_id: damage(service.jobs[0].counts)
    with pytest.raises(pied.RunError, match="check it with pied_core"):
        pied.run(6, backend=Vendor(service), shots=8000, out=tmp_path, confirm=True, seed=1)
    assert not (tmp_path / "samples.jsonl").exists()
    del service.counts
    assert pied.resume(tmp_path, backend=Vendor(service)).primes == PRIMES


@pytest.mark.parametrize(("seconds", "jobs"), [(10, 1), (60, 3), (2000, 16)])
def test_jobs_are_short_but_their_overhead_is_small(seconds, jobs):
    limits = JobLimits(overhead_seconds=2.0)
    cost = estimate(JobTerms(limits), [Cost(12, 44, 0, 250e-6)], [160], seconds * 25)
    assert (cost.jobs, cost.seconds) == (jobs, pytest.approx(seconds + 2 * jobs))


def test_a_run_of_too_many_jobs_is_refused_before_anything_is_made(tmp_path):
    service = SearchingQueue(max_shots=10, max_circuits=1)
    with pytest.raises(pied.InputError, match="more than 2000 jobs"):
        pied.run(6, backend=Vendor(service), shots=10**6, out=tmp_path / "run", confirm=True)
    assert (service.jobs, list(tmp_path.iterdir())) == ([], [])


def test_limits_that_hold_nothing_are_refused():
    with pytest.raises(pied.InputError, match="max_circuits is 0"):
        JobLimits(max_circuits=0)
