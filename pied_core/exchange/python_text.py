"""Dicts of counts as Python prints them, rewritten as JSON. Nothing is evaluated."""

import re

from pied_core.ingest.formats.json_text import Document, parse_json

_OPENING = re.compile(r"[\s\[]*+(?:Counter\()?\{")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w++\(([^()]*+)\)")
_TOKEN = re.compile(
    r"""'([^'"\n]*+)'|("[^"\n]*+")|(\([01, ]++\)|(?<![\w.])[-+.\de]++)(?=\s*+:)|"""
    r"Counter\((?=\{)|(?<=\})\)|\b(None|True|False)\b"
)
_CONSTANTS = {"None": "null", "True": "true", "False": "false"}


def is_printed_dict(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse_printed(text: str) -> Document:
    """
    >>> parse_printed("[Counter({(0, 1): np.int64(5)}), {'1': 2, 0: 3}]").values
    [[{'(0, 1)': 5}, {'1': 2, '0': 3}]]
    """
    return parse_json(_TOKEN.sub(_as_json, _NUMPY_SCALAR.sub(r"\1", text)))


def _as_json(token: re.Match[str]) -> str:
    single_quoted, double_quoted, key, constant = token.groups()
    if single_quoted is not None or key:
        return f'"{key or single_quoted}"'
    return double_quoted or _CONSTANTS.get(constant, "")
