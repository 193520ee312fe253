"""What a file or a Python value holds, read once, before it is known to be a curve or counts."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from pied_core.ingest.formats.json_text import Document, is_json, parse_json
from pied_core.ingest.formats.plain_text import decode, read_bytes
from pied_core.ingest.formats.sizes import MAX_BYTES
from pied_core.readers.binary import is_binary_table, read_binary
from pied_core.readers.delimited import read_delimited
from pied_core.readers.nested import tables_in, tables_in_document
from pied_core.readers.python_values import as_json_value
from pied_core.readers.table import Table


@dataclass
class Content:
    """One of text, a binary table and a Python value. A pipe can be read only once."""

    text: str = ""
    is_json: bool = False
    binary: bytes = b""
    value: object = None
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of_file(cls, path: str | Path, encoding: str | None) -> Self:
        data = read_bytes(path, MAX_BYTES)
        if is_binary_table(data):
            return cls(binary=data)
        notices: list[str] = []
        text = decode(data, encoding, notices)
        return cls(text, is_json(text, Path(path).suffix), notices=notices)

    @cached_property
    def document(self) -> Document:
        return parse_json(self.text)

    @cached_property
    def tables(self) -> list[Table]:
        if self.binary:
            return read_binary(self.binary, self.notices)
        if not self.text:
            return list(tables_in(as_json_value(self.value), "", []))
        return tables_in_document(self.document) if self.is_json else [read_delimited(self.text)]
