"""The commands, and how each way of ending becomes a message and an exit status."""

import io
import os
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer

from pied_core.cli import analysing, measuring, showing
from pied_core.cli.terminal import tell
from pied_core.errors import InputError, PiedError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for command in (
    measuring.run,
    measuring.plan,
    analysing.analyze,
    measuring.backends,
    measuring.compare,
    measuring.export,
    analysing.calibrate,
    analysing.mitigations,
    measuring.resume,
    measuring.cancel,
    showing.report,
    showing.reproduce,
):
    app.command()(command)


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Prime identification by entanglement dynamics. Try: pied run 30"""
    if show_version:
        print(version("pied-core"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    command = typer.main.get_command(app)
    try:
        words = list(sys.argv[1:] if arguments is None else arguments)
        with command.make_context("pied", words) as context:
            command.invoke(context)
        sys.stdout.flush()
    except typer.Exit as ending:
        sys.exit(ending.exit_code)
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(FAILED)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("PIED_DEBUG"):
            raise
        message, status = _explained(error)
        for line in (message, *getattr(error, "__notes__", ())):
            tell(" ".join(line.splitlines()))
        sys.exit(status)
    sys.exit(0)


def _explained(error: BaseException) -> tuple[str, int]:
    if isinstance(error, KeyboardInterrupt):
        return "Interrupted.", INTERRUPTED
    if isinstance(error, PiedError):
        return f"Error: {error}", BAD_INPUT if isinstance(error, InputError) else FAILED
    if isinstance(error, typer.TyperException):
        if re.fullmatch(r"-\d+", getattr(error, "option_name", "")):
            return "Error: N is negative; give a value of 2 or more.", BAD_INPUT
        return f"Error: {error.format_message().rstrip('.')}. See --help.", BAD_INPUT
    if isinstance(error, OSError):
        return f"Error: {error}.", FAILED
    return f"Error: {type(error).__name__}: {error}. Set PIED_DEBUG=1 for the traceback.", FAILED
