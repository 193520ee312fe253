"""Counts under keys that are times, circuits, batches or scales, or that only wrap them."""

import math
import re
from collections.abc import Mapping

from pied_core.exchange.reading import Reading, fault, joined
from pied_core.ingest.formats.cells import number_in
from pied_core.ingest.formats.messages import listing, quote

_BATCH_KEY = re.compile(r"(?i)(?:batch|run|rep|repeat|trial)[ _=-]?\d+")
_SCALE_KEY = re.compile(r"(?i)(?:noise[ _])?scale[ _=-]?(\d{1,3}(?:\.\d+)?)")


def keyed(found: Mapping[str, list[Reading]], place: str) -> list[Reading]:
    """The readings of a mapping's values, with what the keys say."""
    named = {key: group for key, group in found.items() if group and group[0].is_named}
    groups = named or {key: group for key, group in found.items() if group}
    if not named and len(groups) > 1 and max(map(len, groups.values())) > 1:
        # Metadata may hold a mapping of numbers too, such as a layout.
        groups = {k: g for k, g in groups.items() if len(g) > 1 or number_in(k) is not None}
    for key, group in groups.items():
        scale = _SCALE_KEY.fullmatch(key)
        for number, reading in enumerate(group, start=1):
            if scale:
                reading.scale = float(scale[1])
            elif _BATCH_KEY.fullmatch(key) and len(group) > 1:
                reading.batch = key
            elif len(groups) > 1 and (len(group) == 1 or number_in(key) is not None):
                if not reading.is_part or reading.t is None:
                    name_by_key(reading, key)
                if len(group) > 1:
                    reading.batch = reading.batch or str(number)
            elif len(groups) > 1 and reading.t is None:
                keys = listing([quote(key) for key in groups])
                raise fault(place, f"any of {keys} could be the counts; keep one")
    return joined(reading for group in groups.values() for reading in group)


def name_by_key(reading: Reading, key: str) -> None:
    """A key or an index gives a time, as in "3.93" or "t=3.93", or else names the circuit."""
    spelled = key.lower().removeprefix("time").removeprefix("t").lstrip(" _=:")
    time = number_in(spelled)
    if time is not None and math.isfinite(time) and ("=" in key or not spelled.isdigit()):
        reading.t = time if reading.t is None else reading.t
    elif reading.name is None:
        reading.name = key
