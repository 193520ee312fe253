"""Whatever fails, no paid work is lost and none is bought twice."""

import itertools
import multiprocessing
import os
import signal
from collections import Counter
from pathlib import Path

import pytest
from botocore.httpsession import URLLib3Session

import pied_core as pied
from aws_loopback.server import CREATE, FETCH, LOOK
from support.loopback_server import ALWAYS

SMALL_RUN = {"shots": 100, "twirl": 1, "seed": 1, "confirm": True}


@pytest.fixture
def cloud(cloud):
    """The run below then takes two program sets."""
    cloud.processor.max_executables = 5
    return cloud


def run(cloud, out="run"):
    return pied.run(2, **cloud.target, **SMALL_RUN, out=out)


def submit(cloud):
    return pied.submit(2, **cloud.target, **SMALL_RUN, out="run")


def assert_bought_once(cloud, result):
    assert cloud.ordered_shots == cloud.billed_shots
    assert_nothing_lost(cloud, result)


def assert_nothing_lost(cloud, result):
    """The echo's purity is the share of shots that read all zeros, so each point can be traced."""
    assert cloud.billed_shots == result.total_shots
    sampled = [bits for task in cloud.tasks.values() for bits in task.samples]
    zeros = Counter(int((bits == 0).all(axis=1).sum()) for bits in sampled)
    # The first point is a mean over the repeats of t = 0.
    assert Counter(round(purity * result.shots) for purity in result.purity.raw[1:]) <= zeros


@pytest.mark.parametrize("reply", ["lost", "torn", "garbled", 500, 503])
def test_a_submission_whose_reply_fails_is_bought_once(cloud, reply):
    cloud.inject(CREATE, reply, served=True, times=2)
    assert_bought_once(cloud, run(cloud))
    assert cloud.requests.count(CREATE) == len(cloud.tasks) + 2


@pytest.mark.parametrize("error", ["ThrottlingException", "InternalServiceException"])
def test_every_call_is_tried_again_when_the_service_is_busy(cloud, error):
    for route in ("GET /device/.*", CREATE, LOOK, FETCH):
        cloud.refuse(route, error, times=3)
    assert_bought_once(cloud, run(cloud))
    assert not any(fault.times for fault in cloud.faults)


@pytest.mark.parametrize("reply", ["lost", "torn", "garbled"])
def test_a_damaged_download_is_fetched_again(cloud, reply):
    cloud.inject(LOOK, reply, served=True)
    cloud.inject(FETCH, reply, served=True)
    cloud.inject(FETCH + "/executables/0.json", reply, served=True)
    assert_bought_once(cloud, run(cloud))


def test_after_an_outage_a_new_process_finds_the_task_by_its_token(cloud):
    cloud.inject(CREATE, "lost", served=True, times=ALWAYS)
    with pytest.raises(pied.RunError, match="tried 5 times"):
        run(cloud)
    # Botocore has added no tries of its own.
    assert (cloud.requests.count(CREATE), len(cloud.tasks)) == (5, 1)
    cloud.faults.clear()
    assert_bought_once(cloud, pied.resume("run", confirm=True))


def test_a_refused_repeat_does_not_hide_the_first_submission(cloud):
    cloud.inject(CREATE, "lost", served=True)
    cloud.refuse(CREATE, "AccessDeniedException")
    with pytest.raises(pied.RunError, match="AccessDenied"):
        run(cloud)
    assert_bought_once(cloud, pied.resume("run", confirm=True))


def test_a_new_task_that_the_service_cannot_find_yet_is_not_given_up(cloud):
    cloud.refuse(LOOK, "ResourceNotFoundException", times=2)
    assert_bought_once(cloud, run(cloud))


@pytest.mark.parametrize(("program_sets", "circuits_run"), [(True, 3), (True, 0), (False, 0)])
def test_of_a_failed_task_only_what_did_not_run_is_bought_again(cloud, program_sets, circuits_run):
    cloud.processor.program_sets, cloud.failures, questions = program_sets, {0: circuits_run}, []
    with pytest.raises(pied.RunError, match="lost its lock"):
        run(cloud)
    tasks = len(cloud.tasks)
    result = pied.resume("run", confirm=lambda question: questions.append(question) or True)
    assert "lost its lock" in questions[0]
    assert len(cloud.tasks) == tasks + 1
    assert_nothing_lost(cloud, result)


def test_a_failed_program_set_that_left_no_files_is_offered_again(cloud):
    cloud.failures = {0: 0}
    with pytest.raises(pied.RunError, match="lost its lock"):
        run(cloud)
    for bucket in cloud.buckets.values():
        bucket.clear()
    assert_nothing_lost(cloud, pied.resume("run", confirm=True))


def test_an_offline_device_sells_nothing_and_the_run_goes_on_later(cloud):
    cloud.processor.status = "OFFLINE"
    with pytest.raises(pied.RunError, match="offline"):
        run(cloud)
    cloud.processor.status = "ONLINE"
    assert_bought_once(cloud, pied.resume("run", confirm=True))


def test_fetching_needs_only_the_task_ids(cloud):
    submit(cloud)
    cloud.refuse("GET /device/.*", "ResourceNotFoundException", times=ALWAYS)
    assert_bought_once(cloud, pied.resume("run"))


def test_cancelling_needs_only_the_task_ids(cloud):
    cloud.held_at = "QUEUED"
    submit(cloud)
    cloud.refuse("GET /device/.*", "ResourceNotFoundException", times=ALWAYS)
    assert set(pied.cancel("run").cancelled) == set(cloud.tasks) != set()
    assert {task.status for task in cloud.tasks.values()} <= {"CANCELLING", "CANCELLED"}
    assert cloud.billed_shots == 0


def test_a_kill_at_any_step_loses_nothing_and_buys_nothing_twice(cloud):
    for step in itertools.count(1):
        cloud.tasks.clear()
        folder = Path(f"run-{step}")
        # A fork keeps this process's guard and its loopback addresses.
        fork = multiprocessing.get_context("fork")
        process = fork.Process(target=_run_until_killed, args=(cloud, folder, step))
        process.start()
        process.join()
        if process.exitcode == 0:
            break
        assert process.exitcode == -signal.SIGKILL
        if (folder / "run.json").exists():
            assert_bought_once(cloud, pied.resume(folder, confirm=True))
        else:
            assert not cloud.tasks
    assert step > 12


def _run_until_killed(cloud, folder, fatal_step):
    """A step is a write that has reached the disk, or a purchase or a download that is answered."""
    steps, sync, send = itertools.count(1), os.fsync, URLLib3Session.send

    def step():
        if next(steps) == fatal_step:
            signal.raise_signal(signal.SIGKILL)

    def sync_and_step(descriptor):
        sync(descriptor)
        step()

    def send_and_step(session, request):
        reply = send(session, request)
        if request.url.endswith(("/quantum-task", "/metadata.json")):
            step()
        return reply

    os.fsync, URLLib3Session.send = sync_and_step, send_and_step
    run(cloud, folder)
