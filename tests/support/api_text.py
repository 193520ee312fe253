"""Writes the options into the signatures and docstrings of api.py. `make api` runs it.

An editor reads only the source, so the keywords have to stand there literally.
"""

import ast
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import get_args, get_type_hints

from pydantic_core import PydanticUndefined

from pied_core import options

API = Path(__file__).parents[2] / "pied_core" / "api.py"
_OWN_KEYWORDS = ("backends", "runs")


def with_options(source):
    lines = source.splitlines(keepends=True)
    for function in reversed(ast.parse(source).body):
        used = re.search(r"(\w+)\.of\(locals\(\)\)", ast.unparse(function))
        if used:
            place = slice(function.lineno - 1, function.body[0].end_lineno)
            lines[place] = [_head(function, getattr(options, used[1]))]
    command = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(API), "-"]
    done = subprocess.run(command, input="".join(lines).encode(), capture_output=True, check=True)
    return done.stdout.decode()


def _head(function, group):
    arguments = function.args
    arguments.kwonlyargs = [each for each in arguments.kwonlyargs if each.arg in _OWN_KEYWORDS]
    arguments.kw_defaults = [ast.Constant(None)] * len(arguments.kwonlyargs)
    own = [each.arg for each in arguments.args + arguments.kwonlyargs]
    start, described, end = re.split(r"(?<=Args:\n)|(?<=\n)(?=\n +Returns:)", _docstring(function))
    entries = re.findall(r"^ {8}(\w+): (.*\n(?: {12}.*\n)*)", described, re.MULTILINE)
    text = "".join(f"        {name}: {words}" for name, words in entries if name in own)
    for name, field in group.model_fields.items():
        arguments.kwonlyargs.append(
            ast.arg(name, ast.Name(_spelled(_accepted(group, name) | None)))
        )
        arguments.kw_defaults.append(ast.Constant(None))
        entry = f"{name}: {options.described(field)}"
        text += textwrap.fill(entry, 100, initial_indent=" " * 8, subsequent_indent=" " * 12) + "\n"
    signature = f"def {function.name}({ast.unparse(arguments)}) -> {ast.unparse(function.returns)}"
    return f'{signature}:\n    """{start}{text}{end}"""\n'


def _accepted(group, name):
    """What a caller may pass, which is more than the option holds where text is parsed."""
    for member in get_args(group.model_fields[name].annotation):
        for extra in getattr(member, "__metadata__", ()):
            wider = getattr(extra, "json_schema_input_type", PydanticUndefined)
            if wider is not PydanticUndefined:
                return wider
    return get_type_hints(group)[name]


def _docstring(function):
    return ast.get_docstring(function, clean=False)


def _spelled(kind):
    """A type as one would write it: no module names, and `|` for a union."""
    text = re.sub(r"\b(\w+\.)+(?=[A-Z])", "", str(kind)).replace("NoneType", "None")
    node = ast.parse(text, mode="eval").body
    if isinstance(node, ast.Subscript) and node.value.id in ("Optional", "Union"):
        members = node.slice.elts if node.value.id == "Union" else [node.slice, ast.Constant(None)]
        return " | ".join(map(ast.unparse, members))
    return text


if __name__ == "__main__":
    API.write_text(with_options(API.read_text(encoding="utf-8")), encoding="utf-8")
