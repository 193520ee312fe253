"""Reading the files that users bring: purity curves, amplitudes and plain text."""

from pied_core.ingest.amplitudes import read_amplitudes
from pied_core.ingest.formats.plain_text import read_text
from pied_core.readers.curves import CurveFile, read_curve

__all__ = ["CurveFile", "read_amplitudes", "read_curve", "read_text"]
