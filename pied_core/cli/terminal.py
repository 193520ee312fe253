"""What the command line prints and asks. No text is read as markup or as an escape code."""

import sys
from collections.abc import Callable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pied_core.model.output import Output, summary_of
from pied_core.text import printable

_STYLES = {"prime": "bold green", "undecided": "yellow"}
_PIPE_WIDTH = 200


def show(output: Output, as_json: bool) -> None:
    if as_json:
        print(output.to_json())
        return
    summary = summary_of(output)
    console = Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    if summary.rows:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        for title, first in zip(summary.header, summary.rows[0], strict=True):
            numeric = first[:1].isdigit() or first[:1] == "-"
            table.add_column(title, justify="right" if numeric else "left", overflow="fold")
        for row in summary.rows:
            table.add_row(*(Text(printable(cell)) for cell in row), style=_STYLES.get(row[-1]))
        console.print(table, "")
    for line in summary.lines:
        console.print(Text(printable(line)), soft_wrap=True)
    for warning in summary.warnings:
        tell(f"Warning: {warning}")


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


def confirmation(yes: bool) -> Callable[[str], bool]:
    def confirm(cost: str) -> bool:
        tell(cost)
        if yes:
            return True
        print("Submit? [y/N] ", end="", file=sys.stderr, flush=True)
        answer = sys.stdin.readline()
        if not sys.stdin.isatty():
            print(file=sys.stderr)
        return answer.strip().lower() in ("y", "yes")

    return confirm
