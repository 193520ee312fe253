"""`pied devices`: what needs no account is listed, and a broken backend stops nothing."""

import csv
from statistics import median

import pytest
from qiskit_ibm_runtime.fake_provider import FakeKingston

import pied_core as pied
from pied_backends.qiskit_backend.backend import QiskitBackend
from pied_core.devices import Device, DeviceBackend
from pied_core.plugins import BackendInfo
from pied_core.studies import device_list


class Lines(DeviceBackend):
    name = "lines"
    devices = ("poor", "broken", "good", "tiny")

    def description(self):
        if self.device == "broken":
            raise KeyError("calibration")
        error, size = {"poor": (0.02, 20), "good": (0.002, 20), "tiny": (0.002, 2)}[self.device]
        couplers = {(qubit, qubit + 1): error for qubit in range(size - 1)}
        return Device.of(self.device, couplers, readout_error=0.01, calibration_date="2026-01-02")


class Cloud(Lines):
    name = "cloud"

    def __init__(self, *arguments):
        pytest.fail("A backend with a queue may log in when it is opened.")

    def queue(self):
        raise NotImplementedError


@pytest.fixture
def plugins(monkeypatch):
    classes = {"cloud": Cloud, "lines": Lines}
    found = [BackendInfo("faulty", (), "it failed to load.")]
    found += [BackendInfo(name, kind.devices, None) for name, kind in classes.items()]
    monkeypatch.setattr(device_list, "list_backends", lambda: found)
    monkeypatch.setattr(device_list, "backend_class", classes.get)
    monkeypatch.setattr(device_list, "open_backend", lambda name, device: classes[name](device))


def test_what_is_broken_is_named_and_the_rest_is_listed(plugins, cli):
    listed = cli("devices", "--json").json()
    assert [row["device"] for row in listed["devices"]] == ["poor", "good", "tiny"]
    assert listed["devices"][0] == {
        "backend": "lines",
        "device": "poor",
        "qubits": 20,
        "two_qubit_error": 0.02,
        "readout_error": 0.01,
        "calibration_date": "2026-01-02",
        "expected_reach": None,
    }
    assert [text.split()[0] for text in listed["warnings"]] == ["faulty", "lines:broken"]


def test_a_budget_ranks_the_devices_by_the_reach_that_a_plan_has(plugins, tmp_path):
    table = pied.list_devices(budget="100000shots", csv=tmp_path / "devices.csv")
    reach = {row.device: row.expected_reach for row in table.devices}
    assert list(reach) == ["good", "poor", "tiny"]
    assert reach["good"] == pied.plan(backend=Lines("good"), budget="100000shots").expected_reach
    assert reach["good"] > reach["poor"]
    assert reach["tiny"] is None
    with (tmp_path / "devices.csv").open() as file:
        assert [row["device"] for row in csv.DictReader(file)] == list(reach)


def test_ibms_models_are_listed_with_their_own_medians_and_no_processor_is(monkeypatch):
    names = QiskitBackend.offline_devices()
    assert {"aer", "fake_kingston", "fake_fez"} < set(names)
    assert all(name == "aer" or name.startswith("fake_") for name in names)
    monkeypatch.setattr(QiskitBackend, "offline_devices", lambda: ["aer", "fake_kingston"])
    aer, kingston = pied.list_devices(backend="qiskit").devices
    target = FakeKingston().target
    errors = [each.error for each in target["cz"].values() if each.error < 1]
    assert (aer.qubits, kingston.qubits) == (None, 156)
    assert kingston.two_qubit_error == pytest.approx(median(errors))


def test_an_unknown_backend_is_refused():
    with pytest.raises(pied.InputError, match="no backend 'quiskit'"):
        pied.list_devices(backend="quiskit")
