"""The errors that PIED raises on purpose. Each message names the cause and the fix."""

from pydantic import ValidationError

from pied_core.stand_ins import for_console


class PiedError(Exception):
    """The base of every error that is meant for the user."""

    def __str__(self) -> str:
        """The message, with stand-ins for the symbols that the console lacks."""
        return for_console(super().__str__())


class InputError(PiedError, ValueError):
    """The request cannot be served as it stands. The command line exits with 2."""


class RunError(PiedError):
    """A valid run failed on the way. The command line exits with 1."""


def describe_invalid(error: ValidationError) -> str:
    """Pydantic's first complaint, as one line."""
    first = error.errors()[0]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return str(cause)
    # Pydantic adds the name of a union's branch, such as "str" or "list[float]", to the place.
    parts = (str(part) for part in first["loc"])
    field = ".".join(part for part in parts if "[" not in part and part not in ("str", "bool"))
    if first["type"] == "missing":
        return f"{field} is missing"
    if first["type"] == "extra_forbidden":
        return f"{field} is not known"
    complaint = first["msg"][0].lower() + first["msg"][1:]
    return f"{field} is {first['input']!r:.60}: {complaint}" if field else complaint
