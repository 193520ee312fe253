"""Printing and prompting on the command line. Text is never interpreted as markup or escapes."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pied_core.cli.destinations import is_standard_output
from pied_core.cli.streams import standard_output_as
from pied_core.errors import PiedError
from pied_core.files import STANDARD_ERROR, write_output
from pied_core.model.output import Output, Summary, summary_of
from pied_core.stand_ins import for_console
from pied_core.text import printable

_STYLES = {"prime": "bold green", "undecided": "yellow"}
_PIPE_WIDTH = 200
_results: ContextVar[tuple[TextIO, int]] = ContextVar("results")

Saving = Callable[[str], object]
"""A function that writes one file, given its name."""


@contextmanager
def only_results_on_standard_output() -> Iterator[None]:
    """Send whatever a plugin or an SDK prints to standard error, to keep JSON and CSV valid."""
    with standard_output_as(sys.stderr, STANDARD_ERROR) as real:
        token = _results.set(real)
        try:
            yield
        finally:
            _results.reset(token)


def emit(text: str) -> None:
    """Print the content of a file, such as an OpenQASM circuit, on standard output."""
    with standard_output_as(*_results.get()):
        write_output("-", text)


def show(output: Output, as_json: bool, files: Sequence[tuple[Saving, str | None]] = ()) -> None:
    """Print a command's result and save its files. If one file fails, the others are still saved.

    Args:
        output: The value to print.
        as_json: Print it as JSON instead of as a table.
        files: Pairs of a function that saves a file, and the file's name or None to skip it. If a
            file goes to standard output, the table goes to standard error.
    """
    named = [(save, name) for save, name in files if name]
    with standard_output_as(*_results.get()):
        taken = [name for _, name in named if is_standard_output(name)]
        failures = []
        # The files are saved first, since a pager such as `less` can block printing indefinitely.
        for save, name in named:
            try:
                save("-" if name in taken else name)
            except PiedError as error:
                failures.append(error)
        if as_json:
            print(output.to_json())
        else:
            _print_summary(summary_of(output), sys.stderr if taken else sys.stdout)
    if failures:
        for other in failures[1:]:
            failures[0].add_note(str(other))
        raise failures[0]


def _print_summary(summary: Summary, stream: TextIO) -> None:
    def plain(text: str) -> Text:
        return Text(for_console(printable(text), stream.encoding))

    console = Console(file=stream, width=None if stream.isatty() else _PIPE_WIDTH)
    if summary.headline:
        console.print(plain(summary.headline), style="bold", soft_wrap=True)
    if summary.rows:
        table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
        for title, first in zip(summary.header, summary.rows[0], strict=True):
            numeric = first[:1].isdigit() or first[:1] == "-"
            table.add_column(plain(title), justify="right" if numeric else "left", overflow="fold")
        for row in summary.rows:
            style = next((_STYLES[cell] for cell in row if cell in _STYLES), None)
            table.add_row(*map(plain, row), style=style)
        console.print(table, "")
    for line in filter(None, [summary.table_key, *summary.lines]):
        console.print(plain(line), soft_wrap=True)
    for warning in summary.warnings:
        tell(f"Warning: {warning}")


def tell(message: str) -> None:
    """Print a message on standard error, with its control characters escaped."""
    print(printable(message), file=sys.stderr)


def confirmation(yes: bool) -> Callable[[str], bool]:
    """Return a function that asks the user at the keyboard whether to submit paid jobs.

    With `yes` (the flag `--yes`) it prints the question and agrees without asking, unless the
    question has `needs_answer` set.
    """

    def confirm(question: str) -> bool:
        for line in question.split("\n"):
            tell(line)
        if yes and not getattr(question, "needs_answer", False):
            return True
        print("Submit? [y/N] ", end="", file=sys.stderr, flush=True)
        # The shell may have closed standard input, which counts as "no".
        answer = sys.stdin.readline() if sys.stdin else ""
        if not (sys.stdin and sys.stdin.isatty()):
            print(file=sys.stderr)
        return answer.strip().lower() in ("y", "yes")

    return confirm
