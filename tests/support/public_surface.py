"""All that a user's program may rely on, one line for each name, keyword, flag and JSON key."""

import importlib
import inspect
import json

import typer

import pied_core as pied
from pied_core.cli.app import app

MODULES = ["", ".analysis", ".circuits", ".devices", ".mitigation", ".plugins", ".report"]
MODULES += [".reproduction", ".testing"]


def public_surface():
    return sorted({*_names(), *_flags(), *_json_keys()})


def _names():
    for suffix in MODULES:
        if not importlib.util.find_spec(f"pied_core{suffix}"):
            continue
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


def _json_keys():
    results = [pied.run(dimension=d, noise=0.01, shots=1000, seed=1) for d in (4, 8, 16)]
    outputs = {
        "result": results[0],
        "plan": pied.plan(6, mitigation="zne"),
        "comparison": pied.compare(6, backends=["numpy", "numpy"], seed=1),
        "calibration": pied.calibrate(results),
        "mitigations": pied.compare_mitigations(results[0]),
    }
    for name, output in outputs.items():
        yield from _keys(f"json {name}", json.loads(output.to_json()))


def _keys(path, value):
    if isinstance(value, list) and value:
        yield from _keys(f"{path}[]", value[0])
    # What "basis" holds is the package's own, to be read back whole.
    elif isinstance(value, dict) and not path.endswith(".basis"):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", inner)
