"""How much is exported and read back. One file of counts also has a curve file's limits."""

from pied_core.errors import InputError
from pied_core.export.setup_file import MOST_CIRCUITS

MAX_CIRCUITS = MOST_CIRCUITS
MAX_FOLDER_BYTES = 2**30
MAX_OUTCOMES = 2**24
"""Over all times, each outcome that occurs at a time counted once."""
MAX_STORED_SHOTS = 2**28
"""For results that list each shot. Counts that are already added up have no such limit."""
MAX_BITS = 24


def check_size(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"it holds more than {limit} {things}; work out the purities, and give those."
        )
