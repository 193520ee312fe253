"""How a `pied` command ended, and ways to run one in another process."""

import json
import subprocess
import sys
from typing import NamedTuple

PIED = [sys.executable, "-m", "pied_core"]


class Ending(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err

        def refuse(constant):
            raise AssertionError(f"{constant} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


def run_process(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, **options)
    return Ending(done.returncode, done.stdout, done.stderr)
