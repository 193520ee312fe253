"""A row of a text file or of a sheet, before it is known to be a title, a header or data."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from pied_core.ingest.formats.cells import count_numbers, number_in, starts_like_number, text_of
from pied_core.ingest.formats.sizes import MAX_COLUMNS
from pied_core.readers.declarations import Declaration, declared_in_line, key_of
from pied_core.readers.names import Kind, kind_of

# A spreadsheet's #N/A, #DIV/0! or ##### in the first column is a lost value, not a comment.
_LOST_VALUE = r"#(?:#{2,}[,;\t]|N/A\b|[¡¿]?[A-ZА-Я/0]+[!?]|[NН][A-ZД/.]{1,4}[,;\t])"
COMMENT_MARK = re.compile(rf"\s*+(?!{_LOST_VALUE})(?:#+|%+|//|!) ?")
_MISSING = re.compile(rf"{_LOST_VALUE}|(?i:n/?a|<na>|none|null|\?+|#n\S*|#+)$")


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]
    text: str = ""
    is_comment: bool = False

    @property
    def filled(self) -> list[str]:
        return [text for text in map(text_of, self.cells[:MAX_COLUMNS]) if text]

    @property
    def numbers(self) -> int:
        return count_numbers(self.cells[:MAX_COLUMNS])

    @property
    def kinds(self) -> set[Kind]:
        return {kind_of(text) for text in self.filled if number_in(text) is None}

    @property
    def line(self) -> str:
        return self.text or "\t".join(self.filled)

    @property
    def starts_like_number(self) -> bool:
        return any(map(starts_like_number, self.filled[:1]))

    @property
    def is_setting(self) -> bool:
        """Whether it starts with a label, as in "shots,8192" or "Date: 1 May"."""
        first = "".join(self.filled[:1])
        return not self.starts_like_number and (first.endswith(":") or key_of(first) is not None)

    @property
    def is_lost(self) -> bool:
        """Whether it is a point of which no number is left, as in "n/a,n/a"."""
        return all(map(_MISSING.match, self.filled))

    @property
    def is_mostly_numbers(self) -> bool:
        return 2 * self.numbers > len(self.filled)


def declared_in(rows: Iterable[Row]) -> list[Declaration]:
    return [found for row in rows for found in declared_in_line(row.line)]
