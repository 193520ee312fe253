"""The command line that began a run, and what is needed to repeat that run."""

import shlex
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from pied_core.files import user_path
from pied_core.model.record import Record

Flags = dict[str, tuple[str, ...] | None]
"""Each option's command-line values, by keyword: none for a switch, several for a repeated flag.

An option is None if no command line can express its value.
"""


class Invocation(Record):
    """How a run was begun, as `run.json` stores it.

    Attributes:
        limit: N, if the user gave it.
        flags: The options that were given, with the backend's full name and the seed.
        seedable: Whether the backend gives the same samples for the same seed.
        has_ended: Whether a run with a budget has stopped adding rounds of shots.
        was_changed: Whether `resume` has since changed the batches, the budget, the prices or the
            analysis that decides when a budget stops.
    """

    limit: int | None
    flags: Flags
    seedable: bool = True
    has_ended: bool = False
    was_changed: bool = False


class Recipe(Record):
    """The command lines that could repeat a measurement. `Result.command` is chosen from them.

    Attributes:
        begun_with: The command line that began the run, if one can express it.
        analysis: The analysis options that the run began with. `begun_with` repeats a result only
            if the result has the same ones. It is None if the run has been changed since.
        explicit: A command line, without the analysis, that leaves no choice to the planner. It is
            None for a run with a budget, whose rounds depend on the analysis.
        obstacle: Why no command line repeats the measurement, if none does.
    """

    begun_with: str | None = None
    analysis: Flags | None = None
    explicit: str | None = None
    obstacle: str | None = None


def as_text(value: object) -> str:
    """Format an option's value for the command line, without rounding it.

    >>> as_text([1.0, 2.5]), as_text(1e-7), as_text(True), as_text({"shot": 0.1, "unit": "USD"})
    ('1,2.5', '0.0000001', 'true', 'shot=0.1,unit=USD')
    """
    if isinstance(value, Mapping):
        return ",".join(f"{key}={as_text(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(as_text, value))
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return str(value).lower() if isinstance(value, bool) else str(value)


def as_flags(**values: object) -> Flags:
    """Convert options to command-line flags, leaving out the options that are None or False."""
    return {
        keyword: () if value is True else (as_text(value),)
        for keyword, value in values.items()
        if value is not None and value is not False and value != {}
    }


def file_name(source: object) -> str | None:
    """Return the absolute path of `source`, or None unless it is a regular file on the disk."""
    if not isinstance(source, str | Path):
        return None
    path = user_path(source).resolve()
    return str(path) if path.is_file() and str(path).isprintable() else None


def words_for(flags: Flags) -> list[str] | None:
    """Return the words of a command line for some flags, or None if one cannot be expressed."""
    words: list[str] = []
    for keyword, texts in flags.items():
        if texts is None:
            return None
        flag = "-o" if keyword == "backend_options" else f"--{keyword.replace('_', '-')}"
        words += [word for text in texts for word in (flag, text)] or [flag]
    return words


def run_command(limit: int | None, flags: Flags) -> str | None:
    """Return `pied run` with these flags, quoted for a POSIX shell, if all can be expressed.

    >>> print(run_command(14, as_flags(state="my state.json", exact=True)))
    pied run 14 --state 'my state.json' --exact
    """
    words = words_for(flags)
    return (
        None if words is None else shlex.join(["pied", "run", *[str(limit)] * bool(limit), *words])
    )
