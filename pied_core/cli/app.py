"""Registers the commands, and turns each error into a message and an exit status."""

import os
import re
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib.metadata import version
from typing import Annotated, Any, NoReturn

import typer

from pied_core.cli import analysing, measuring, showing, studying
from pied_core.cli.destinations import require_usable_streams
from pied_core.cli.help import PlainHelpCommand, PlainHelpGroup
from pied_core.cli.streams import tolerant_streams
from pied_core.cli.terminal import only_results_on_standard_output, tell
from pied_core.errors import InputError, PiedError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_OUTPUT_FLAGS = ("csv", "curve_csv", "out")


def _keeping_standard_output(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that standard output holds only its result, for other programs to read."""

    @wraps(command)
    def kept(**values: Any) -> None:
        given = (values[flag] for flag in _OUTPUT_FLAGS if values.get(flag))
        # A flag that was made from an option holds all its values, of which the last counts.
        outputs = [value[-1] if isinstance(value, list) else value for value in given]
        require_usable_streams(outputs, bool(values.get("as_json")))
        with only_results_on_standard_output():
            command(**values)

    return kept


app = typer.Typer(cls=PlainHelpGroup, add_completion=False, pretty_exceptions_enable=False)
for command in (
    measuring.run,
    measuring.plan,
    analysing.analyze,
    measuring.backends,
    studying.devices,
    studying.compare,
    measuring.export,
    analysing.calibrate,
    studying.mitigations,
    measuring.resume,
    measuring.cancel,
    showing.report,
    showing.reproduce,
):
    app.command(cls=PlainHelpCommand)(_keeping_standard_output(command))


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
    """Run the `pied` command and exit with its status.

    Args:
        arguments: The words after `pied`. The default is `sys.argv[1:]`.
    """
    with tolerant_streams() as require_delivered:
        try:
            status = _invoke(list(sys.argv[1:] if arguments is None else arguments))
            require_delivered()
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("PIED_DEBUG"):
                raise
            message, status = _explained(error)
            for line in (message, *getattr(error, "__notes__", ())):
                tell(" ".join(line.splitlines()))
    sys.exit(status)


def _invoke(words: list[str]) -> int:
    command = typer.main.get_command(app)
    try:
        with command.make_context("pied", words) as context:
            command.invoke(context)
    except typer.Exit as ending:
        return ending.exit_code
    return 0


def _explained(error: BaseException) -> tuple[str, int]:
    """Return the message to print for an error, and the exit status."""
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
