"""How time and peak memory grow."""

from tempfile import TemporaryDirectory

from benchmarks.timing import Rows, whole_process


def with_dimension() -> Rows:
    """whole processes on the built-in backend"""
    yield "command", "d", "seconds", "peak MiB"
    runs = [(d, "") for d in (16, 32, 64, 128)]
    runs += [(64, f" --protocol {protocol}") for protocol in ("swap", "bell")]
    for dimension, option in runs:
        command = f"run {2 * (dimension - 1)}{option}"
        seconds, peak = whole_process(command)
        yield f"`pied {command}`", str(dimension), f"{seconds:.1f}", f"{peak:.0f}"


def with_work() -> Rows:
    """`pied run 126 --out DIR`, and reading it back, as ratios to the first row"""
    yield "points", "shots", "time", "peak memory", "time to analyze", "its peak memory"
    first = None
    for points, shots in ((2049, 10**6), (20490, 10**6), (2049, 10**12)):
        with TemporaryDirectory() as folder:
            run = whole_process(f"run 126 --points {points} --shots {shots} --out {folder}")
            usage = (*run, *whole_process(f"analyze {folder}"))
        first = first or usage
        ratios = (f"{value / base:.2f}" for value, base in zip(usage, first, strict=True))
        yield str(points), f"{shots:.0e}", *ratios


def of_lean_runs() -> Rows:
    """whole processes, against default runs"""
    yield "command", "seconds", "peak MiB", "against", "its seconds", "ratio"
    model = " --backend qiskit:fake_aachen"
    for lean, default in (
        (f"run 62 --preset lean{model}", f"run 62{model}"),
        ("run 1000 --preset lean", "run 254"),
    ):
        (seconds, peak), base = whole_process(lean), whole_process(default).seconds
        usage = (f"{seconds:.1f}", f"{peak:.0f}")
        yield f"`pied {lean}`", *usage, f"`pied {default}`", f"{base:.1f}", f"{seconds / base:.2f}"
