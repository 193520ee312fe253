import pytest

from pied_core.testing import BackendTests
from support.ibm_cloud import IbmCloud


@pytest.fixture(scope="module")
def lasting_cloud():
    """The kit shares one backend, and its jobs, among the tests of a class."""
    cloud = IbmCloud()
    yield cloud
    cloud.stop()


@pytest.fixture(autouse=True)
def account(sandbox, lasting_cloud, monkeypatch):
    for name, value in lasting_cloud.environment.items():
        monkeypatch.setenv(name, value)


class TestProcessor(BackendTests):
    backend = "qiskit"
    device = "ibm_line"
    tolerance = 0.0  # The loopback service adds no noise.


class TestProcessorWithEveryOption(TestProcessor):
    options = dict.fromkeys(("fractional", "dd", "twirling"), True)
    shots = 256
