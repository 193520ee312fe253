"""What the command line prints and asks. No text is read as markup or as an escape code."""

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
"""Writes one file, given its name."""


@contextmanager
def only_results_on_standard_output() -> Iterator[None]:
    """Whatever a plugin or an SDK prints goes to standard error, and spoils no JSON or CSV."""
    with standard_output_as(sys.stderr, STANDARD_ERROR) as real:
        token = _results.set(real)
        try:
            yield
        finally:
            _results.reset(token)


def emit(text: str) -> None:
    """Print a result that is a file's content, such as a circuit."""
    with standard_output_as(*_results.get()):
        write_output("-", text)


def show(output: Output, as_json: bool, files: Sequence[tuple[Saving, str | None]] = ()) -> None:
    """Print the output and save its files. No file is lost because another cannot be written.

    A file that goes to standard output has it alone, and the table goes to standard error.
    """
    named = [(save, name) for save, name in files if name]
    with standard_output_as(*_results.get()):
        taken = [name for _, name in named if is_standard_output(name)]
        failures = []
        # Files come first, since a pager can hold the printing up for as long as it likes.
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
    if summary.rows:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for title, first in zip(summary.header, summary.rows[0], strict=True):
            numeric = first[:1].isdigit() or first[:1] == "-"
            table.add_column(plain(title), justify="right" if numeric else "left", overflow="fold")
        for row in summary.rows:
            table.add_row(*map(plain, row), style=_STYLES.get(row[-1]))
        console.print(table, "")
    for line in summary.lines:
        console.print(plain(line), soft_wrap=True)
    for warning in summary.warnings:
        tell(f"Warning: {warning}")


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def confirmation(yes: bool) -> Callable[[str], bool]:
    """Asks at the keyboard. `--yes` answers for the user, unless the question `needs_answer`."""

    def confirm(question: str) -> bool:
        for line in question.split("\n"):
            tell(line)
        if yes and not getattr(question, "needs_answer", False):
            return True
        print("Submit? [y/N] ", end="", file=sys.stderr, flush=True)
        # The shell may have closed standard input, which leaves nobody to agree.
        answer = sys.stdin.readline() if sys.stdin else ""
        if not (sys.stdin and sys.stdin.isatty()):
            print(file=sys.stderr)
        return answer.strip().lower() in ("y", "yes")

    return confirm
