"""How much is read. The largest real curve has about 130000 points."""

from pied_core.errors import InputError

MAX_BYTES = 64 * 2**20
MAX_ROWS = 1_000_000
MAX_VALUES = 4_000_000
MAX_COLUMNS = 1000
MAX_TITLE_ROWS = 1000
MAX_JSON_DEPTH = 32
MAX_AMPLITUDES = 256
# Mitigation can push a purity past 1, but a value past this is a count or a percentage.
MAX_PURITY = 10


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"it holds more than {limit} {things}; keep only what was measured in the file."
        )
