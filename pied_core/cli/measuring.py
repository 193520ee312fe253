"""The commands that use a backend: run, plan, resume, cancel, export and backends."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import pied_core as pied
from pied_core.cli.analysing import deliver
from pied_core.cli.destinations import require_writable
from pied_core.cli.flags import AsJson, CsvPath, CurveCsvPath, Limit, NoWait, Yes, with_flags
from pied_core.cli.terminal import confirmation, emit, show, tell
from pied_core.errors import InputError
from pied_core.execution.run_state import DryRunError
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.submission import Submission
from pied_core.options import (
    CancelOptions,
    ExportOptions,
    PlanOptions,
    ResumeOptions,
    RunOptions,
)
from pied_core.text import listed

_Folder = Annotated[str, typer.Argument(metavar="DIR", help="A run folder.")]


@with_flags(RunOptions)
def run(
    limit: Limit = None,
    yes: Yes = False,
    no_wait: NoWait = False,
    as_json: AsJson = False,
    csv: CsvPath = None,
    curve_csv: CurveCsvPath = None,
    **options: Any,
) -> None:
    """Find the primes up to N: run the circuits, mitigate errors, and give a verdict on each n."""
    require_writable([csv, curve_csv], [options["out"]] if "out" in options else [], options)
    options["confirm"] = confirmation(yes)
    if no_wait:
        _show_waiting(pied.submit(limit, **options), as_json, csv, curve_csv)
    else:
        _deliver(lambda: pied.run(limit, **options), as_json, csv, curve_csv)


@with_flags(PlanOptions)
def plan(limit: Limit = None, as_json: AsJson = False, **options: Any) -> None:
    """Compile the circuits that `pied run` would use, and report their cost. Nothing is run."""
    show(pied.plan(limit, **options), as_json)


@with_flags(ResumeOptions)
def resume(
    folder: _Folder,
    yes: Yes = False,
    no_wait: NoWait = False,
    as_json: AsJson = False,
    csv: CsvPath = None,
    curve_csv: CurveCsvPath = None,
    **options: Any,
) -> None:
    """Finish a stored run, measuring only what is missing. Use --batches to add more batches."""
    require_writable([csv, curve_csv], [folder], options)
    options["confirm"] = confirmation(yes)
    if no_wait and (submission := pied.poll(folder, **options)).missing_points:
        _show_waiting(submission, as_json, csv, curve_csv)
    else:
        _deliver(lambda: pied.resume(folder, **options), as_json, csv, curve_csv)


def _deliver(measure: Callable[[], pied.Result], as_json: bool, *files: str | None) -> None:
    """Call `measure` and print its result. A dry run has no result, so print its jobs instead."""
    try:
        deliver(measure(), as_json, *files)
    except DryRunError as dry_run:
        _show_waiting(dry_run.submission, as_json, *files)


def _show_waiting(submission: Submission, as_json: bool, *files: str | None) -> None:
    """Print the state of submitted jobs, and warn that the CSV files were not written.

    If a CSV was meant for standard output, the state goes to standard error, so that a program that
    reads the CSV does not receive other text.
    """
    named = [name for name in files if name]
    show(submission, as_json, [(lambda name: None, name) for name in named])
    if named:
        fix = "" if submission.dry_run else " Give the same flags to `pied resume`."
        tell(f"Warning: There is no result yet, so nothing was written to {listed(named)}.{fix}")


@with_flags(CancelOptions)
def cancel(folder: _Folder, as_json: AsJson = False, **options: Any) -> None:
    """Cancel the jobs of a remote run that have not started. Results so far are kept."""
    show(pied.cancel(folder, **options), as_json)


@with_flags(ExportOptions, "noise")
def export(limit: Limit = None, as_json: AsJson = False, **options: Any) -> None:
    """Write the circuits as OpenQASM, to run them on a machine that PIED has no backend for."""
    if "device" in options and "backend" not in options:
        raise InputError("--device selects a device of a backend; pass --backend too.")
    if as_json and "out" not in options:
        raise InputError("--json describes a folder of circuits; pass --out DIR too.")
    exported = pied.export(limit, **options)
    if isinstance(exported, str):
        emit(exported)
    else:
        show(exported, as_json)


class _BackendRow(Record):
    name: str
    available: bool
    problem: str | None
    devices: tuple[str, ...]


class _Listing(Output):
    backends: list[_BackendRow]

    def _summary(self) -> Summary:
        return Summary(
            lines=[f"{each.name}: {each.problem}" for each in self.backends if each.problem],
            header=("backend", "available", "devices"),
            rows=[
                (each.name, "yes" if each.available else "no", ", ".join(each.devices))
                for each in self.backends
            ],
        )


def backends(as_json: AsJson = False) -> None:
    """List the backends, their devices, and how to install a missing one."""
    found = [
        _BackendRow.model_validate(info, from_attributes=True) for info in pied.list_backends()
    ]
    show(_Listing(backends=found), as_json)
