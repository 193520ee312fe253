"""Reading JSON, JSON lines and printed Python dicts. Comments and trailing commas are allowed."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pied_core.errors import InputError
from pied_core.ingest.formats import faults
from pied_core.ingest.formats.faults import SizeError, check_count, quote

_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_REMARK = r"(?:#|//|```)[^\n]*+"
_STRING_OR_REMARK = re.compile(f"{_STRING}|({_REMARK})")
_STRING_OR_LAST_COMMA = re.compile(rf"{_STRING}|(,)(?=\s*+(?:[\]}}]|\Z))")
_OPENING = re.compile(rf"(?:\s++|{_REMARK})*+(?:\{{|\[\s*+(?:[\[{{]|\]\s*$)|(\[))")
_BETWEEN_VALUES = re.compile(r"[\s,]*")
_PRINTED_OPENING = re.compile(r"[\s\[]*+(?:Counter\()?\{")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w++\(([^()]*+)\)")
_PYTHON_TOKEN = re.compile(
    r"""'([^'"\n]*+)'|("[^"\n]*+")|(\([01, ]++\)|(?<![\w.])[-+.\de]++)(?=\s*+:)|"""
    r"Counter\((?=\{)|(?<=\})\)|\b(None|True|False)\b"
)
_CONSTANTS = {"None": "null", "True": "true", "False": "false"}


@dataclass
class Document:
    """The top-level values of a file, the line on which each starts, and the file's comments."""

    values: list[Any]
    lines: list[int]
    comments: list[str]


def is_json(text: str, suffix: str) -> bool:
    """Say whether a text is JSON or printed dicts.

    A single "[" may also open a title such as "[Data]", and then the file's suffix decides.
    """
    opening = _OPENING.match(text)
    has_suffix = suffix.lower() in (".json", ".jsonl")
    return is_printed_dict(text) or (opening is not None and (not opening[1] or has_suffix))


def is_printed_dict(value: object) -> bool:
    """Say whether a value is text that starts like a printed dict, or a list of dicts."""
    return isinstance(value, str) and _PRINTED_OPENING.match(value) is not None


def parse_json_or_printed(text: str) -> Document:
    """Parse JSON, or dicts as Python prints them. Nothing is evaluated.

    >>> parse_json_or_printed("[Counter({(0, 1): np.int64(5)}), {'1': 2, 0: 3}]").values
    [[{'(0, 1)': 5}, {'1': 2, '0': 3}]]
    """
    try:
        return parse_json(text)
    except InputError as error:
        if isinstance(error, SizeError):
            raise
        try:
            return parse_json(_PYTHON_TOKEN.sub(_as_json, _NUMPY_SCALAR.sub(r"\1", text)))
        except InputError:
            raise error from None


def _as_json(token: re.Match[str]) -> str:
    single_quoted, double_quoted, key, constant = token.groups()
    if single_quoted is not None or key:
        return f'"{key or single_quoted}"'
    return double_quoted or _CONSTANTS.get(constant, "")


def parse_json(text: str) -> Document:
    """Parse one JSON value, or several in a row."""
    check_count(text.count(","), faults.MAX_VALUES, "values")
    comments: list[str] = []

    def without_remark(match: re.Match[str]) -> str:
        if match[1]:
            comments.append(match[1])
        return "" if match[1] else match[0]

    if any(mark in text for mark in ("#", "//", "```")):
        text = _STRING_OR_REMARK.sub(without_remark, text)
    if re.search(r",\s*+[\]}]", text):
        text = _STRING_OR_LAST_COMMA.sub(lambda match: " " if match[1] else match[0], text)
    _check_nesting(text)
    try:
        found = list(_values(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno}: it is not valid JSON "
            f"({error.msg.lower().removesuffix(' at')}); fix it there, or save it again."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it holds a number with thousands of digits; save it again.") from None
    return Document([value for value, _ in found], [line for _, line in found], comments)


def _values(text: str) -> Iterator[tuple[Any, int]]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, strict=False)
    start, end, line, count = 0, 0, 1, 0
    while (gap := _BETWEEN_VALUES.match(text, end)) and gap.end() < len(text):
        line += text.count("\n", start, gap.end())
        start, count = gap.end(), count + 1
        check_count(count, faults.MAX_ROWS, "lines")
        value, end = decoder.raw_decode(text, start)
        yield value, line


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {quote(key)} comes twice in one object; keep one.")
    return entries


def _check_nesting(text: str) -> None:
    codes = np.frombuffer(re.sub(_STRING, "", text).encode(errors="replace"), dtype=np.uint8)
    steps = np.zeros(256, dtype=np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    brackets = steps[codes]
    brackets = brackets[brackets != 0]
    if brackets.cumsum(dtype=np.int32).max(initial=0) > faults.MAX_JSON_DEPTH:
        raise SizeError(f"its JSON is nested over {faults.MAX_JSON_DEPTH} levels deep; flatten it.")
    check_count(len(brackets) // 2, faults.MAX_VALUES, "values")
