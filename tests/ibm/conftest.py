import pytest

from support.ibm_cloud import IbmCloud
from support.ibm_sandbox import enter_sandbox


@pytest.fixture(autouse=True)
def sandbox(monkeypatch, tmp_path):
    enter_sandbox(monkeypatch, tmp_path)


@pytest.fixture
def cloud(sandbox, monkeypatch):
    """IBM's services on loopback, and an account there."""
    cloud = IbmCloud()
    for name, value in cloud.environment.items():
        monkeypatch.setenv(name, value)
    yield cloud
    cloud.stop()
