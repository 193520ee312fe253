"""Reading the stored files that carry a format version."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar, get_args

from pydantic import BaseModel, ValidationError

from pied_core.errors import InputError, describe_invalid
from pied_core.ingest.formats.plain_text import read_text
from pied_core.storage.migrations import Content

_MOST_BYTES = 32 * 2**20
_Model = TypeVar("_Model", bound=BaseModel)


def read_versioned(
    path: Path,
    model: type[_Model],
    what: str,
    fix: str,
    migrations: Mapping[int, Callable[[Content], Content]] = {},
) -> _Model:
    """Read a stored JSON file, converting it first if it has an older format.

    Args:
        path: The file.
        model: The class to return. It declares the file's `kind` and its newest `format`.
        what: The kind of file for error messages, such as "a run".
        fix: A sentence for error messages that says what the user can do.
        migrations: For each old format, the function that converts it to the next one.
    """
    kind = model.model_fields["kind"].default
    newest = max(get_args(model.model_fields["format"].annotation) or [1])
    text = read_text(path, limit=_MOST_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not {what}: it is not JSON ({error}). {fix}") from None
    if not isinstance(content, dict) or content.get("kind") != kind:
        raise InputError(f'{path} is not {what}: it lacks "kind": "{kind}". {fix}')
    version = content.get("format")
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"{path} has format {version}, and this PIED reads up to format {newest}; "
            "upgrade PIED to open it."
        )
    try:
        while migration := migrations.get(content.get("format", 0)):
            content = migration(content)
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: a part of it is missing ({error}). {fix}") from None
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problem = describe_invalid(error).rstrip(".")
        raise InputError(f"{path} is damaged: {problem}. {fix}") from None
