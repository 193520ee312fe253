"""Runs each `pied` command in a new process, without paying for the SDK's import each time.

The processes are forks of a parent that has only imported. A fork of pytest itself would inherit
the locks of Qiskit's threads and the server's.
"""

import importlib
import itertools
import json
import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from support.ibm_sandbox import enter_sandbox

KILLED = -signal.SIGKILL
_LONGEST_SECONDS = 120
_SLOW_MODULES = (
    "pied_backends.qiskit_backend.ibm.account",
    "pied_backends.qiskit_backend.devices.routing",
    "pied_core.api",
    "pied_core.cli",
)


@dataclass(frozen=True)
class Ending:
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.status == 0, self.stderr
        return json.loads(self.stdout)


class Commands:
    def __init__(self, home):
        self._home = home
        self.accounts = home / "qiskit-ibm.json"
        self._parent = subprocess.Popen(
            [sys.executable, "-m", __name__, home],
            cwd=Path(__file__).parents[1],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, arguments, folder, environment, answer="", limits=(), fatal_sync=None):
        """`limits` replaces some of IBM's. The process is killed after its `fatal_sync`-th sync."""
        (self._home / "stdin").write_text(answer)
        order = [arguments, str(folder), environment, dict(limits), fatal_sync]
        print(json.dumps(order), file=self._parent.stdin, flush=True)
        status = int(self._parent.stdout.readline())
        return Ending(status, *((self._home / name).read_text() for name in ("stdout", "stderr")))

    def save_accounts(self, accounts):
        """Replace the file of saved accounts that the commands see."""
        self.accounts.write_text(json.dumps(accounts))

    def signal(self, number):
        """Signal the command that is running, from the server's thread."""
        os.kill(int((self._home / "pid").read_text()), number)

    def close(self):
        self._parent.communicate()


def _serve(home):
    enter_sandbox(pytest.MonkeyPatch(), home)
    for module in _SLOW_MODULES:
        importlib.import_module(module)

    for line in sys.stdin:
        if (child := os.fork()) == 0:
            _become_command(home, *json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


def _become_command(home, arguments, folder, environment, limits, fatal_sync):
    from pied_backends.qiskit_backend.ibm import job_limits as ibm_limits
    from pied_core.cli import main

    signal.alarm(_LONGEST_SECONDS)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    (home / "pid").write_text(str(os.getpid()))
    for descriptor, (name, mode) in enumerate([("stdin", "r"), ("stdout", "w"), ("stderr", "w")]):
        with (home / name).open(mode) as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(folder)
    os.environ.update(environment)
    vars(ibm_limits).update(limits)
    syncs, sync = itertools.count(1), os.fsync

    def sync_or_die(descriptor):
        sync(descriptor)
        if next(syncs) == fatal_sync:
            signal.raise_signal(signal.SIGKILL)

    os.fsync = sync_or_die
    try:
        main(arguments)
    except SystemExit as ending:
        sys.stdout.flush()
        os._exit(ending.code)  # Tearing the SDK down would take longer than the command.


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
