"""States, searches and failures, as the core is told of them."""

import traceback

import numpy as np
import pytest
from qiskit_ibm_runtime import QiskitRuntimeService

import pied_core
from pied_backends.qiskit_backend.ibm import client as ibm_client
from pied_backends.qiskit_backend.ibm.client_errors import quiet_client
from pied_core.circuits import CNOT, Angle, Circuit, Hadamard, RotateY
from pied_core.plugins import RunError, Sweep, TransientError, open_backend
from support import ibm_cloud
from support.ibm_cloud import CANCEL, FREE, PAID, RESULTS, SEARCH, STATUS, SUBMIT, TOKEN
from support.loopback_server import ALWAYS

pytestmark = pytest.mark.filterwarnings("error")


class Client:
    def __init__(self):
        backend = open_backend("qiskit", "ibm_line")
        program = backend.compile(Circuit(1, (RotateY(0, Angle(rate=1)),), (0,)))
        self.sweeps = [Sweep(program, np.array([np.pi, 0]))]
        self.queue = backend.queue()

    def submit(self, tag="tag"):
        return self.queue.submit(self.sweeps, 10, tag)

    def call(self, route, job_id):
        if route in (SUBMIT, SEARCH):
            return self.submit() if route == SUBMIT else self.queue.find("tag")
        queue = self.queue
        return {STATUS: queue.status, RESULTS: queue.counts, CANCEL: queue.cancel}[route](job_id)


@pytest.fixture
def client(cloud):
    return Client()


def refusal(cloud, call, *args):
    """The message of an error that is not worth another try."""
    with pytest.raises(RunError) as caught:
        call(*args)
    assert not isinstance(caught.value, TransientError)
    printed = "".join(traceback.format_exception(caught.value))
    assert TOKEN not in printed
    assert cloud.access_token not in printed
    assert str(caught.value).isprintable()
    return str(caught.value)


def test_a_job_waits_runs_and_gives_its_counts(cloud, client):
    cloud.holding = True
    job_id = client.submit()
    assert client.queue.status(job_id).state == "queued"
    assert job_id in refusal(cloud, client.queue.counts, job_id)
    cloud.release()
    assert client.queue.status(job_id).state == "done"
    client.queue.cancel(job_id)
    assert client.queue.counts(job_id)[0].tolist() == [[0, 10], [10, 0]]


def test_a_waiting_job_can_be_cancelled_twice(cloud, client):
    cloud.holding = True
    job_id = client.submit()
    client.queue.cancel(job_id)
    client.queue.cancel(job_id)
    cloud.release()
    assert client.queue.status(job_id).state == "cancelled"
    assert cloud.paid_jobs == []


@pytest.mark.parametrize(
    ("fate", "state", "reason"),
    [
        ({"status": "Running"}, "running", ""),
        (ibm_cloud.FAILED, "failed", "Internal error of the controller, IBM's error 1517"),
        (ibm_cloud.CANCELLED, "cancelled", ""),
        (ibm_cloud.TIMED_OUT, "timed out", "Ran too long, IBM's error 1305"),
        ({"status": "Failed", "reasonCode": 1305}, "timed out", ""),
        ({"status": "Cancelled - Ran too long"}, "timed out", ""),
        ({"status": "Validating"}, "queued", "IBM calls it VALIDATING"),
        ({"status": "Failed", "reason": f"Key\n{TOKEN}\x1b[2J"}, "failed", "Key [token][2J"),
    ],
)
def test_states(cloud, client, fate, state, reason):
    cloud.fates = [fate]
    status = client.queue.status(client.submit())
    assert (status.state, status.reason) == (state, reason)


def test_a_search_finds_every_twin_in_any_state_and_no_other_job(cloud, client):
    cloud.fates = [ibm_cloud.FAILED, ibm_cloud.QUEUED, ibm_cloud.CANCELLED]
    twins = [client.submit() for _ in range(5)]
    client.submit("tag-2")
    assert Client().queue.find("tag") == twins
    assert client.queue.find("ta") == []


def test_a_search_survives_a_service_that_miscounts_and_ignores_the_tag(cloud, client, monkeypatch):
    client.submit("someone else's")
    ours = client.submit()
    search = cloud._search

    def careless(query, instance):
        status, page = search(query | {"tags": []}, instance)
        return status, page | {"count": 99}

    monkeypatch.setattr(cloud, "_search", careless)
    assert client.queue.find("tag") == [ours]


def test_jobs_are_found_in_whichever_instance_took_them(cloud, monkeypatch):
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    cloud.instances = {FREE: [], PAID.replace("paid", "trial"): None, PAID: ["ibm_line"]}
    cloud.fates = [ibm_cloud.COMPLETED, ibm_cloud.QUEUED]
    first = Client()
    done, waiting = first.submit(), first.submit()
    cloud.instances[FREE] = ["ibm_line"]
    later = Client()
    assert later.queue.find("tag") == [done, waiting]
    assert later.queue.counts(done)[0].tolist() == [[0, 10], [10, 0]]
    later.queue.cancel(waiting)
    assert later.queue.status(waiting).state == "cancelled"
    later.submit()
    assert [job.instance for job in cloud.jobs] == [PAID, PAID, FREE]


@pytest.mark.parametrize("reply", ["lost", "torn", "garbled", "silent", 500, 502, 503, 504])
def test_a_stored_submission_without_a_reply_is_sent_once_and_found(
    cloud, client, reply, monkeypatch
):
    monkeypatch.setattr(ibm_client, "SUBMISSION_SECONDS", 0.3)
    cloud.inject(SUBMIT, reply, served=True)
    with pytest.raises(TransientError):
        client.submit()
    assert client.queue.find("tag") == ["job0"]
    assert cloud.requests.count(SUBMIT) == 1


@pytest.mark.parametrize("route", [SUBMIT, SEARCH, STATUS, RESULTS, CANCEL])
def test_every_call_reports_an_outage_at_once_and_works_afterwards(cloud, client, route):
    job_id = client.submit()
    for reply in ("lost", "torn", 408, 429, 502, 503):
        cloud.inject(route, reply, headers={"Retry-After": "3600"} if reply == 429 else {})
        with pytest.raises(TransientError, match="IBM's service") as caught:
            client.call(route, job_id)
        assert caught.value.retry_after == (3600 if reply == 429 else None)
    client.call(route, job_id)


@pytest.mark.parametrize("header", ["soon", "Mon, 01 Jan 2001 00:00:00 GMT"])
def test_a_429_is_a_sure_refusal_even_with_no_usable_retry_after(cloud, client, header):
    cloud.inject(SUBMIT, 429, headers={"Retry-After": header})
    with pytest.raises(TransientError, match="limiting requests") as caught:
        client.submit()
    assert caught.value.retry_after == 0


@pytest.mark.parametrize("route", [SUBMIT, SEARCH, STATUS, RESULTS, CANCEL])
def test_a_revoked_token(cloud, client, route):
    job_id = client.submit()
    cloud.token = "another"
    assert "did not accept the account's token" in refusal(cloud, client.call, route, job_id)


@pytest.mark.parametrize("route", [SUBMIT, SEARCH, STATUS, RESULTS, CANCEL])
def test_a_refusal_quotes_the_service_briefly_and_without_secrets(cloud, client, route):
    job_id = client.submit()
    words = f"Not for\n{TOKEN} or {cloud.access_token}" + " really" * 1000
    cloud.inject(route, 403, times=ALWAYS, message=words)
    message = refusal(cloud, client.call, route, job_id)
    assert "HTTP 403: Not for [token] or [token] really" in message
    assert len(message) < 500


def test_a_job_that_the_account_lacks(cloud, client):
    assert client.queue.status("job7").state == "missing"
    assert "job7 is missing" in refusal(cloud, client.queue.counts, "job7")
    client.queue.cancel("job7")


def test_nothing_is_submitted_on_an_exhausted_quota_but_results_are_fetched(cloud, client):
    job_id = client.submit()
    cloud.quotas[FREE] = 0
    assert "used up its quota" in refusal(cloud, client.submit)
    assert len(cloud.jobs) == 1
    assert client.queue.counts(job_id)[0].sum() == 20


def test_a_job_is_not_awaited_for_ever_once_the_quota_is_exhausted(cloud, client):
    cloud.holding = True
    job_id = client.submit()

    def wait():
        return {client.queue.status(job_id).state for _ in range(15)}

    assert wait() == {"queued"}
    cloud.quotas[FREE] = 0
    assert f"job {job_id} stays in the queue" in refusal(cloud, wait)


def test_a_paused_device_takes_the_job_without_a_warning(cloud, client):
    cloud.paused = {"ibm_line"}
    assert client.submit() == cloud.jobs[0].id


def test_a_coupler_that_breaks_while_the_device_is_open_stops_the_next_job(cloud):
    backend = open_backend("qiskit", "ibm_line")
    program = backend.compile(Circuit(2, (Hadamard(0), CNOT(0, 1)), (0, 1)))
    (pair,) = program.layout
    cloud.calibrate("2031-05-06T07:00:00Z", broken=[pair])
    queue = backend.queue()
    assert queue.describe_account().calibrated.startswith("2031-05-06")
    message = refusal(cloud, queue.submit, [Sweep(program, np.zeros(1))], 10, "tag")
    assert "the coupler {}-{} is broken".format(*sorted(pair)) in message


def test_the_users_own_backend_object_sends_a_submission_once(cloud, tmp_path):
    with quiet_client():
        device = QiskitRuntimeService().backend("ibm_line")
    cloud.inject(SUBMIT, 502, served=True)
    options = {"shots": 6000, "twirl": 2, "seed": 1, "confirm": True}
    assert pied_core.run(6, backend=device, out=tmp_path / "run", **options).primes == [2, 3, 5]
    assert cloud.requests.count(SUBMIT) == 1
