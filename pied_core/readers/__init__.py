"""Reading the files that users bring: purity curves, amplitudes and plain text."""

from pied_core.readers.amplitudes import read_amplitudes
from pied_core.readers.curves import CurveFile, read_curve
from pied_core.readers.files import read_text

__all__ = ["CurveFile", "read_amplitudes", "read_curve", "read_text"]
