"""Rules for the source as a whole: no import circle, no name used twice, and no bare argument."""

import ast
import importlib
import inspect
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

from support.public_surface import MODULES

PROJECT = Path(__file__).parents[1]
SOURCE = [path for name in ("pied_core", "backends") for path in (PROJECT / name).rglob("*.py")]
IMPLICIT = ("self", "cls")


def test_no_module_imports_itself_through_others():
    """An import inside a function counts too. The sorter's error names the circle."""
    graph = grimp.build_graph("pied_core", "pied_backends", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(SOURCE)


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for path in SOURCE:
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ClassDef):
                files[node.name].append(str(path.relative_to(PROJECT)))
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}


def public_functions():
    for suffix in MODULES:
        module = importlib.import_module(f"pied_core{suffix}")
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isclass(thing):
                members = [member for name, member in vars(thing).items() if name[0] != "_"]
            else:
                members = [thing]
            functions = (getattr(member, "__func__", member) for member in members)
            yield from filter(inspect.isfunction, functions)


def test_every_public_function_and_method_describes_its_arguments():
    bare = []
    for function in public_functions():
        text = inspect.getdoc(function) or ""
        names = [name for name in inspect.signature(function).parameters if name not in IMPLICIT]
        missing = [name for name in names if not re.search(rf"^ +\**{name}: ", text, re.MULTILINE)]
        if not function.__name__.startswith("test_") and (missing or not text):
            bare.append(f"{function.__module__}.{function.__qualname__}({', '.join(missing)})")
    assert sorted(set(bare)) == []
