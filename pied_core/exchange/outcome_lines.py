"""One circuit's counts from bare lines of text, with no header to say what they are."""

import re

from pied_core.exchange.limits import MAX_BITS
from pied_core.exchange.shot_lists import tally
from pied_core.ingest.formats.cells import number_in

_SERIES_HEADER = re.compile(r'\A(?:"")?[\t;,] *"?(?:0|counts?)"?[\t;, ]*\r?\n')
_CELL = re.compile(r'[^\s;,:"]+')
_BITS = re.compile(f"[01]{{1,{MAX_BITS}}}")


def outcome_list(text: str) -> dict[str, int] | None:
    """The counts from a line for each shot, or from lines such as "011,8".

    The only header that may stand above them is that of a pandas Series.
    """
    lines = _SERIES_HEADER.sub("", text).strip().splitlines()
    return tally(lines) if all(map(_BITS.fullmatch, lines)) else _outcomes_beside_counts(lines)


def _outcomes_beside_counts(lines: list[str]) -> dict[str, int] | None:
    counts: dict[str, int] = {}
    rows = (_CELL.findall(line[:200]) for line in lines)
    beside_first = ""
    for bits, *rest in filter(None, rows):
        count = number_in(rest[0]) if len(rest) == 1 else None
        if count is None or not count.is_integer() or not _BITS.fullmatch(bits) or bits in counts:
            return None
        counts[bits], beside_first = int(count), beside_first or rest[0]
    widths = set(map(len, counts))
    # Two lines may as well be two outcomes above their counts.
    is_wide = len(counts) == 2 and _BITS.fullmatch(beside_first) and widths == {len(beside_first)}
    return counts if len(widths) == 1 and not is_wide else None
