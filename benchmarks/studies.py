"""How long it takes to list the devices, and to compare stored runs."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pied_core as pied
from benchmarks.timing import Rows, whole_process


def with_number_of_runs() -> Rows:
    """whole processes; the stored runs are `pied run 30 --noise 0.004`, each with its own seed"""
    yield "command", "seconds", "peak MiB", "time against 10 runs"
    seconds, peak = whole_process("devices")
    yield "`pied devices`", f"{seconds:.1f}", f"{peak:.0f}", ""
    with TemporaryDirectory() as root:
        folders = [str(Path(root, f"run{seed}")) for seed in range(100)]
        for seed, folder in enumerate(folders):
            pied.run(30, noise=0.004, seed=seed, out=folder)
        few, many = (whole_process(" ".join(["compare", *folders[:n]])) for n in (10, 100))
    for count, (seconds, peak) in ((10, few), (100, many)):
        usage = (f"{seconds:.1f}", f"{peak:.0f}", f"{seconds / few.seconds:.1f}")
        yield f"`pied compare` on {count} runs", *usage
