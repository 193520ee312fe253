"""All that a user's program may rely on, one line for each name, keyword, flag and JSON key.

`make surface` adds the new ones to tests/stored/public-surface.txt. It never takes one out.
"""

import dataclasses
import importlib
import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import get_args, get_origin

import typer
from pydantic import BaseModel

import pied_core as pied
from pied_core.cli.app import app
from pied_core.model.output import Output
from pied_core.studies.study_table import StudyTable

LIST = Path(__file__).parents[1] / "stored" / "public-surface.txt"
MODULES = ["", ".analysis", ".circuits", ".devices", ".mitigation", ".plugins", ".report"]
MODULES += [".reproduction", ".testing"]
# The JSON of any other output is listed under the name of its class.
OUTPUT_NAMES = {"MitigationTable": "mitigations", "DeviceTable": "devices", "_Listing": "backends"}


def public_surface():
    # The names come first, since importing their modules defines every kind of output.
    return {*_names(), *_flags(), *_declared_json_keys(), *_provenance_keys()}


def listed_surface():
    return set(LIST.read_text(encoding="utf-8").splitlines())


def _names():
    for suffix in MODULES:
        module = importlib.import_module(f"pied_core{suffix}")
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))


def _described(path, thing):
    yield path
    if inspect.isfunction(thing):
        yield from _parameters(path, thing)
    elif inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith("pied_core")]
        if inspect.isfunction(thing.__init__) and not hasattr(thing, "model_fields"):
            yield from _parameters(path, thing.__init__)
        for name in {name for base in ours for name in (*vars(base), *base.__annotations__)}:
            if not name.startswith(("_", "model_")):
                member = inspect.getattr_static(thing, name, None)
                function = getattr(member, "__func__", member)
                yield from _described(f"{path}.{name}", inspect.isfunction(function) and function)


def _parameters(path, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{path}({place}: {parameter.name})"
        elif parameter.kind is parameter.KEYWORD_ONLY:
            yield f"{path}({parameter.name}=)"


def _flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"pied {name}"
        yield from (f"pied {name} {f}" for p in command.params for f in p.opts if f[0] == "-")


def _declared_json_keys():
    for output in {*Output.__subclasses__(), *StudyTable.__subclasses__()} - {StudyTable}:
        name = OUTPUT_NAMES.get(output.__name__, output.__name__.lower())
        yield from _keys(f"json {name}", output)


def _keys(path, kind):
    """The keys in the JSON of a type. They come from its declaration, so none hides in a null."""
    # What "basis" holds is the package's own, to be read back whole.
    if path.endswith(".basis"):
        return
    if inspect.isclass(kind) and issubclass(kind, BaseModel):
        for key, inner in _fields(kind):
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
    elif inspect.isclass(kind) and dataclasses.is_dataclass(kind):
        for field in dataclasses.fields(kind):
            yield f"{path}.{field.name}"
            yield from _keys(f"{path}.{field.name}", field.type)
    else:
        is_list = get_origin(kind) in (tuple, list, Sequence)
        for inner in get_args(kind):
            yield from _keys(path + "[]" * is_list, inner)


def _fields(model):
    for name, field in model.model_fields.items():
        if not field.exclude:
            yield field.serialization_alias or name, field.annotation
    for name, field in model.model_computed_fields.items():
        yield name, field.return_type


def _provenance_keys():
    """The provenance is a dictionary, so only a result shows its keys."""
    return (f"json result.provenance.{key}" for key in pied.run(6, exact=True).provenance)


if __name__ == "__main__":
    lines = sorted(listed_surface() | public_surface())
    LIST.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
