"""A search, a token or neither: whatever a service offers, nothing is bought twice unasked."""

import numpy as np
import pytest

import pied_core as pied
from pied_core.plugins import Account, JobStatus, RunError, TransientError
from support.toy_queues import (
    BlindQueue,
    ChipVendor,
    Crash,
    SearchingQueue,
    TokenQueue,
    Vendor,
)

PRIMES = [2, 3, 5]
SHOTS = 10 * 8000  # Nine times and a calibration point.
DONE, FAILED, QUEUED = JobStatus("done"), JobStatus("failed", "a fuse blew"), JobStatus("queued")
LOST = TransientError("No reply came.")
SAFE = [SearchingQueue, TokenQueue]


class Run:
    """A run of two jobs."""

    def __init__(self, kind, folder, vendor=Vendor):
        self.service, self.folder = (
            kind(max_circuits=5 * (2 if vendor is ChipVendor else 1)),
            folder,
        )
        self.backend = vendor(self.service)
        self.questions = []

    def start(self, command=pied.run, **options):
        options = {"shots": 8000, "seed": 1, "confirm": True} | options
        return command(6, backend=self.backend, out=self.folder, **options)

    def resume(self, **options):
        return pied.resume(self.folder, backend=self.backend, **options)

    def say_yes(self, question):
        self.questions.append(question)
        return True

    def assert_paid_once(self, result):
        assert (result.primes, self.service.shots_run) == (PRIMES, SHOTS)


@pytest.mark.parametrize("kind", SAFE)
@pytest.mark.parametrize("when", ["before", "after"])
def test_a_lost_reply_is_made_good_at_once(tmp_path, kind, when):
    run = Run(kind, tmp_path)
    setattr(run.service, when, [LOST, None, LOST])
    run.assert_paid_once(run.start())


@pytest.mark.parametrize("kind", SAFE)
@pytest.mark.parametrize("when", ["before", "after"])
def test_after_a_crash_the_very_same_twirled_job_is_found_or_sent(tmp_path, kind, when):
    run = Run(kind, tmp_path, ChipVendor)
    setattr(run.service, when, [None, Crash()])
    with pytest.raises(Crash):
        run.start(twirl=2)
    run.assert_paid_once(run.resume(confirm=True))


def test_a_token_outlives_refused_replays_and_a_change_of_limits(tmp_path):
    run = Run(TokenQueue, tmp_path)
    run.service.after = [LOST]
    run.service.before = [None, TransientError("Slow down.", 0), RunError("Offline.")]
    with pytest.raises(pied.RunError, match="Offline"):
        run.start()
    with pytest.raises(pied.RunError, match="a job may exist whose id is unknown"):
        pied.cancel(tmp_path, backend=run.backend)
    run.service.limits = TokenQueue(max_circuits=10).limits
    run.assert_paid_once(run.resume(confirm=True))


@pytest.mark.parametrize("kind", SAFE)
def test_a_lost_record_of_jobs_buys_nothing_twice(tmp_path, kind):
    run = Run(kind, tmp_path)
    run.start(pied.submit)
    (tmp_path / "jobs.jsonl").unlink()
    run.assert_paid_once(run.resume(confirm=True))


@pytest.mark.parametrize("kind", [*SAFE, BlindQueue])
def test_a_job_that_failed_twice_needs_an_answer(tmp_path, kind):
    run = Run(kind, tmp_path)
    run.service.fates = [FAILED, DONE, FAILED]
    with pytest.raises(pied.RunError, match=r"job 0 failed \(a fuse blew\)"):
        run.start()
    with pytest.raises(pied.RunError, match="job 2 failed"):
        run.resume(confirm=True)
    with pytest.raises(pied.InputError, match="has failed 2 times"):
        run.resume(confirm=True)
    assert len(run.service.jobs) == 3
    run.assert_paid_once(run.resume(confirm=run.say_yes))
    assert run.questions[0].index("a fuse blew") < run.questions[0].index("40000 shots")


def test_with_neither_a_lost_reply_is_not_repeated_unasked(tmp_path):
    run = Run(BlindQueue, tmp_path)
    run.service.after = [None, LOST]
    with pytest.raises(pied.RunError, match=r"No reply came\. It may have been run and paid for"):
        run.start()
    with pytest.raises(pied.InputError, match="may have been run and paid for"):
        run.resume()
    assert len(run.service.jobs) == 2
    assert run.resume(confirm=True).primes == PRIMES
    assert len(run.service.jobs) == 3


def test_with_neither_a_yes_given_before_the_doubt_was_shown_does_not_count(tmp_path):
    run = Run(BlindQueue, tmp_path)
    run.service.after = [Crash()]
    with pytest.raises(Crash):
        run.start()
    with pytest.raises(pied.InputError, match="may have been run and paid for"):
        run.resume(confirm=True)
    assert len(run.service.jobs) == 1
    assert run.resume(confirm=True).primes == PRIMES


def test_with_neither_a_sure_refusal_is_retried_and_leaves_no_doubt(tmp_path):
    run = Run(BlindQueue, tmp_path)
    run.service.before = [TransientError("Slow down.", 0), None, RunError("Offline.")]
    with pytest.raises(pied.RunError, match="Offline"):
        run.start()
    run.assert_paid_once(run.resume(confirm=run.say_yes))
    assert "may have been" not in run.questions[0]


def test_what_a_failed_job_did_measure_is_kept(tmp_path):
    class Salvaging(TokenQueue):
        def salvage(self, job_id):
            return [self.counts(job_id)[0] * (np.arange(5) < 3)[:, None]]

    run = Run(Salvaging, tmp_path)
    run.service.fates = [FAILED]
    with pytest.raises(pied.RunError, match="job 0 failed"):
        run.start()
    assert run.resume(confirm=True).primes == PRIMES
    assert [job.circuits for job in run.service.jobs] == [5, 5, 2]


def test_each_change_of_state_is_told_once_while_waiting(tmp_path, capsys):
    class Slow(SearchingQueue):
        def status(self, job_id):
            return JobStatus(states[job_id].pop(0))

    states = {"0": ["running", "running", "done"], "1": ["queued"] * 3 + ["running", "done"]}
    run = Run(Slow, tmp_path)
    run.assert_paid_once(run.start())
    assert capsys.readouterr().err.splitlines() == [
        "Jobs: 0 running; 1 queued.",
        "Jobs: 0 done; 1 queued.",
        "Jobs: 0 done; 1 running.",
    ]


def test_jobs_that_wait_count_against_the_quota(tmp_path):
    class Metered(SearchingQueue):
        def describe_account(self):
            return Account("the lab", "basic", seconds_left=25, remark="A job costs $1.")

    run = Run(Metered, tmp_path, ChipVendor)
    run.service.fates = [QUEUED]
    run.start(pied.submit, twirl=0, confirm=run.say_yes)
    assert (
        "billed to the lab (plan: basic), which has 25 s left. A job costs $1." in run.questions[0]
    )
    with pytest.raises(pied.InputError, match="Jobs already queued need 21 s"):
        run.resume(batches=2, confirm=True)
    assert len(run.service.jobs) == 1


def test_a_coupler_that_has_broken_is_named_before_the_question(tmp_path):
    run = Run(TokenQueue, tmp_path, ChipVendor)
    run.start(twirl=0)
    used = next(
        s for s in run.service.jobs[0].sweeps[0].program.listing.instructions if s.is_two_qubit
    )
    a, b = sorted(used.qubits)
    run.backend = ChipVendor(run.service, {(a, b): 1.0})
    with pytest.raises(pied.InputError, match=f"coupler between qubits {a} and {b}"):
        run.resume(batches=2, confirm=run.say_yes)
    assert (run.questions, len(run.service.jobs)) == ([], 1)


def test_a_job_that_may_have_been_paid_for_counts_against_a_budget(tmp_path):
    service = BlindQueue()
    service.after = [LOST]
    with pytest.raises(pied.RunError, match="may have been"):
        pied.run(62, backend=Vendor(service), budget="20000shots", out=tmp_path, confirm=True)
    assert service.shots_run > 10_000
    with pytest.raises(pied.InputError, match="The budget of 20000 shots has"):
        pied.resume(tmp_path, backend=Vendor(service), confirm=lambda question: True)
    assert service.shots_run <= 20_000
