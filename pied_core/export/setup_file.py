"""The setup.json of an exported folder, which lets its circuits' counts be read back."""

import re
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, Self

from pydantic import Field

from pied_core.errors import InputError
from pied_core.ingest.formats.faults import MAX_BYTES
from pied_core.ingest.formats.plain_text import read_text
from pied_core.limits import Limit, Points
from pied_core.model.record import Record
from pied_core.model.setup import PhysicalSetup
from pied_core.storage.versioned import read_versioned

SETUP_FILE = "setup.json"
TIMES_FILE = "times.csv"
MOST_CIRCUITS = 200_000
"""The largest number of circuits that are exported, or whose counts are read back."""

_KIND = "pied-export"
_CIRCUIT_NAME = re.compile(r"(?<![a-z\d])(?:s\d+_)?t\d+(?:_r\d+)?(?![\d]|\.\d)")


class ExportedCircuit(NamedTuple):
    """The name of a circuit's file, and the index from 0 of its time, noise scale and twirl."""

    name: str
    point: int
    scale: int
    twirl: int


class ExportSetup(Record):
    """The content of setup.json: what is needed to analyse the counts of exported circuits.

    Attributes:
        setup: The dimension, protocol, state and ω.
        limit: N, the largest integer to test for primality.
        points: The number of times.
        scales: The noise scale that each folding achieved, from 1 up.
        twirl: The number of Pauli randomisations of each circuit, each in a file of its own.
        device: The device that the circuits were compiled for, or None.
        measured: The qubit that each bit measures, the most significant first.
    """

    kind: Literal["pied-export"] = "pied-export"
    format: Literal[1] = 1
    setup: PhysicalSetup
    limit: Limit
    points: Points
    scales: tuple[float, ...] = Field((1.0,), min_length=1, max_length=100)
    twirl: int = Field(0, ge=0)
    device: str | None = None
    measured: tuple[int, ...]

    @classmethod
    def near(cls, path: Path) -> Self | None:
        """Read an export's setup.json from the folder of `path` or its parent, or return None."""
        start = path if path.is_dir() else path.parent
        for folder in (start, start.resolve().parent):
            file = folder / SETUP_FILE
            is_beside_times = file.is_file() and (folder / TIMES_FILE).is_file()
            if is_beside_times and _KIND in read_text(file, limit=MAX_BYTES):
                return read_versioned(file, cls, "an export's setup", "Export it again.")
        return None

    @cached_property
    def circuits(self) -> dict[str, ExportedCircuit]:
        """Return the circuits by name, in the order of times.csv, which is alphabetical too."""
        twirls = max(self.twirl, 1)
        if (count := self.points * len(self.scales) * twirls) > MOST_CIRCUITS:
            raise InputError(
                f"The export has {count} circuits and the limit is {MOST_CIRCUITS}; use fewer "
                "points, scales or twirls, or leave out --out to get one circuit with a time input."
            )
        digits = max(4, len(str(self.points - 1)))
        names = (
            ExportedCircuit(
                (f"s{scale + 1:02}_" if self.scales[1:] else "")
                + f"t{point:0{digits}}"
                + (f"_r{twirl + 1:0{len(str(twirls))}}" if self.twirl else ""),
                point,
                scale,
                twirl,
            )
            for scale in range(len(self.scales))
            for point in range(self.points)
            for twirl in range(twirls)
        )
        return {circuit.name: circuit for circuit in names}

    def circuit_named(self, name: str) -> ExportedCircuit | None:
        """Return the circuit whose name is part of `name`, as t0004 is of counts_t0004.json."""
        found = _CIRCUIT_NAME.search(re.split(r"[/\\]", name)[-1])
        return self.circuits.get(found[0]) if found else None
