import logging
import traceback

import pytest
from qiskit_ibm_runtime import QiskitRuntimeService

import pied_core
from pied_backends.qiskit_backend.ibm import client as ibm_client
from pied_backends.qiskit_backend.ibm.account import open_ibm_device
from pied_core.plugins import InputError, RunError, open_backend
from support.ibm_cloud import API, FREE, LIST_DEVICES, LOG_IN, PAID, TOKEN
from support.ibm_devices import OPEN_PLAN_DEVICES
from support.loopback_server import ALWAYS

EACH_STEP = [LOG_IN, "POST /v3/.*", LIST_DEVICES, "GET .*/configuration", "GET .*/properties"]


def refusal(kind, name="ibm_line", fractional=False):
    with pytest.raises(kind) as caught:
        open_ibm_device(name, fractional=fractional)
    assert TOKEN not in "".join(traceback.format_exception(caught.value))
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("fractional", [False, True])
def test_a_named_device_has_fractional_gates_only_on_request(cloud, fractional):
    device = open_ibm_device("ibm_line", fractional=fractional)
    cloud.requests.clear()
    assert (device.name, device.target.num_qubits) == ("ibm_line", 10)
    assert ("rzz" in device.target) == fractional
    assert cloud.requests == []


def test_a_saved_account_is_used(cloud, monkeypatch):
    for name in ("TOKEN", "INSTANCE", "URL"):
        monkeypatch.delenv(f"QISKIT_IBM_{name}")
    QiskitRuntimeService.save_account(token=TOKEN, instance="free", url=cloud.url + API)
    assert open_ibm_device("ibm_plain", fractional=False).name == "ibm_plain"


@pytest.mark.parametrize(
    ("offline", "fractional", "chosen"),
    [((), False, "ibm_plain"), (("ibm_plain",), False, "ibm_line"), ((), True, "ibm_line")],
)
def test_the_least_busy_device_that_fits_is_stored_by_name(cloud, offline, fractional, chosen):
    cloud.offline = set(offline)
    backend = open_backend("qiskit", "least_busy", options={"fractional": fractional})
    assert backend.device == chosen


def test_least_busy_passes_over_a_processor_whose_shots_take_16_times_as_long(cloud):
    cloud.instances[FREE], cloud.queue_lengths["ibm_miami"] = ["ibm_miami", "ibm_line"], 0
    assert open_ibm_device("least_busy", fractional=False).name == "ibm_line"

    cloud.offline = {"ibm_line"}
    slow = "ibm_miami waits 4 ms between shots, so a shot takes about 16 times as long"
    assert slow in refusal(RunError, "least_busy")
    assert slow in open_backend("qiskit", "ibm_miami").queue().describe_account().remark


def test_no_device_online(cloud):
    cloud.offline = set(cloud.queue_lengths)
    assert "No IBM device is online" in refusal(RunError, "least_busy")


def test_a_device_that_the_plan_lacks_is_refused_with_a_list_of_its_own(cloud):
    cloud.instances[FREE] = OPEN_PLAN_DEVICES
    assert "ibm_fez, ibm_kingston, ibm_marrakesh, least" in refusal(InputError, "ibm_aachen")


def test_fractional_gates_on_a_device_without_them(cloud):
    assert "no fractional gates" in refusal(InputError, "ibm_plain", fractional=True)


def test_no_account(cloud, monkeypatch):
    monkeypatch.delenv("QISKIT_IBM_TOKEN")
    assert "No IBM account is saved. Save one with QiskitRuntimeService" in refusal(RunError)
    assert cloud.requests == []


def test_a_damaged_account_file(cloud, monkeypatch, tmp_path):
    monkeypatch.delenv("QISKIT_IBM_TOKEN")
    (tmp_path / "qiskit-ibm.json").write_text(f'{{"default": {{"token": "{TOKEN}"')
    assert "Correct or delete" in refusal(RunError)


def test_a_bad_token_is_not_repeated_although_the_service_quotes_it(cloud):
    cloud.token = "another"
    assert "did not accept the account's token" in refusal(RunError)
    assert cloud.requests == [LOG_IN]


def test_a_token_that_only_the_job_service_refuses(cloud):
    cloud.inject(LIST_DEVICES, 401, times=ALWAYS)
    assert "did not accept the account's token" in refusal(RunError)


@pytest.mark.parametrize("instance", [PAID, TOKEN])
def test_an_instance_that_the_account_lacks(cloud, monkeypatch, instance):
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", instance)
    assert "no instance that matches" in refusal(RunError)


def test_an_instance_without_devices(cloud):
    cloud.instances[FREE] = []
    assert "offers no device" in refusal(RunError)


@pytest.mark.parametrize("reply", ["lost", 503])
@pytest.mark.parametrize("route", EACH_STEP)
def test_an_outage_is_not_taken_for_a_bad_token_or_an_unknown_device(cloud, route, reply):
    cloud.inject(route, reply, times=ALWAYS)
    assert refusal(RunError).startswith("IBM's service")


@pytest.mark.parametrize("route", EACH_STEP)
def test_a_short_outage_is_waited_out(cloud, route):
    cloud.inject(route, 502)
    assert open_ibm_device("ibm_line", fractional=False).name == "ibm_line"


def test_a_silent_service_does_not_block_for_ever(cloud, monkeypatch):
    monkeypatch.setattr(ibm_client, "REPLY_SECONDS", 0.05)
    cloud.inject(LIST_DEVICES, "silent", times=ALWAYS)
    assert "ReadTimeout" in refusal(RunError)


def test_an_outage_does_not_move_the_work_to_a_paid_instance(cloud, monkeypatch):
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    cloud.instances[PAID] = ["ibm_line"]
    cloud.inject(LIST_DEVICES, 500)
    assert open_ibm_device("ibm_line", fractional=False).service.active_instance() == FREE


def test_the_clients_log_is_hidden_unless_the_user_asks_for_it(cloud, monkeypatch, caplog):
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    logger = logging.getLogger("qiskit_ibm_runtime")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    open_ibm_device("ibm_line", fractional=False)
    assert (caplog.text, logger.level) == ("", logging.NOTSET)
    with caplog.at_level(logging.DEBUG, logger.name):
        open_ibm_device("ibm_line", fractional=False)
    assert "Instance was not set" in caplog.text
    assert TOKEN not in caplog.text


@pytest.mark.parametrize(
    ("device", "options", "words"),
    [
        ("ibm_line", {"instance": TOKEN}, "no instance with the name or CRN"),
        ("ibm_line", {"account": "work"}, "No IBM account is saved under the name"),
        ("ibm_line", {"rep_delay": 100}, "takes 0 to 0.002 s. Give it in seconds"),
        ("fake_aachen", {"rep_delay": 0.0021}, "takes 0 to 0.002 s"),
        ("fake_aachen", {"dry_run": True}, "leave out -o dry_run"),
        ("aer", {"rep_delay": 0}, "leave out -o rep_delay"),
    ],
)
def test_options_that_do_not_fit(cloud, device, options, words):
    with pytest.raises(InputError, match=words) as caught:
        pied_core.plan(6, backend="qiskit", device=device, backend_options=options)
    assert TOKEN not in str(caught.value)
