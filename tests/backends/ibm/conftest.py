import pytest

from support.ibm_cloud import TOKEN, IbmCloud
from support.ibm_command import Commands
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


@pytest.fixture(scope="session")
def commands(tmp_path_factory):
    commands = Commands(tmp_path_factory.mktemp("commands"))
    yield commands
    commands.close()


@pytest.fixture
def pied(commands, cloud, tmp_path):
    """Runs a command line in a new process. None may print or store a secret, or a traceback."""

    def run(line, **conditions):
        ending = commands.run(line.split(), tmp_path, cloud.environment, **conditions)
        stored = [path.read_text() for path in tmp_path.rglob("*") if path.is_file()]
        for text in (ending.stdout, ending.stderr, *stored):
            assert TOKEN not in text
            assert cloud.access_token not in text
        assert "Traceback" not in ending.stderr
        assert "PIED_DEBUG" not in ending.stderr
        return ending

    yield run
    commands.save_accounts({})
