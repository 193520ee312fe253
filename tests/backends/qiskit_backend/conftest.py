import pytest

from support.ibm_cloud import IbmCloud
from support.ibm_sandbox import enter_sandbox


@pytest.fixture
def cloud(monkeypatch, tmp_path):
    """IBM's services on loopback, and an account there. Every other address is refused."""
    enter_sandbox(monkeypatch, tmp_path)
    cloud = IbmCloud()
    for name, value in cloud.environment.items():
        monkeypatch.setenv(name, value)
    yield cloud
    cloud.stop()
