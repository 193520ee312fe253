"""The errors that PIED raises on purpose. Each message names the cause and the fix."""

from pydantic import ValidationError

from pied_core.stand_ins import for_console


class PiedError(Exception):
    """The base class of the errors that PIED reports to its user."""

    def __str__(self) -> str:
        """Return the message, spelling out any symbol that the console cannot show."""
        return for_console(super().__str__())


class InputError(PiedError, ValueError):
    """An option, file or argument is invalid. The command line exits with status 2."""


class RunError(PiedError):
    """The input was valid, but the run failed. The command line exits with status 1."""


def describe_invalid(error: ValidationError) -> str:
    """Describe the first problem in a Pydantic validation error, in one line."""
    first = error.errors()[0]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return str(cause)
    # Pydantic adds the name of a union's branch, such as "str" or "list[float]", to the location.
    parts = (str(part) for part in first["loc"])
    field = ".".join(part for part in parts if "[" not in part and part not in ("str", "bool"))
    if first["type"] == "missing":
        return f"{field} is missing"
    if first["type"] == "extra_forbidden":
        return f"{field} is not known"
    complaint = first["msg"][0].lower() + first["msg"][1:]
    return f"{field} is {first['input']!r:.60}: {complaint}" if field else complaint
