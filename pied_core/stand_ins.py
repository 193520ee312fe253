"""ASCII spellings, such as omega for ω, of the symbols that a console's encoding may lack."""

import codecs
import re
import sys
import unicodedata

STAND_INS = "pied-stand-ins"
"""The name of the codec error handler that applies these spellings: pass it as `errors=`."""

_SYMBOLS = {
    "×": "x",
    "·": "*",
    "⊗": "(x)",
    "−": "-",
    "–": "-",
    "—": "--",
    "±": "+/-",
    "…": "...",
    "√": "sqrt",
    "→": "->",
    "∞": "inf",
    "≈": "~",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "′": "'",
    "’": "'",
    "†": "^dagger",
    "⟨": "<",
    "⟩": ">",
    "Σ": "sum",
    "µ": "u",
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def for_console(text: str, encoding: str | None = None) -> str:
    """Spell out the symbols in `text` that `encoding` lacks (by default, standard output's).

    >>> for_console("Λ = 1.7 ± 0.1 at ω·t, d²", "ascii")
    'Lambda = 1.7 +/- 0.1 at omega*t, d^2'
    """
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    return text.encode(encoding, STAND_INS).decode(encoding)


def _stand_in(symbol: str) -> str:
    name = unicodedata.name(symbol, "")
    if greek := _GREEK.fullmatch(name):
        letter = greek[2].lower().replace("lamda", "lambda")
        return letter if greek[1] == "SMALL" else letter.capitalize()
    if name.startswith(("SUPERSCRIPT", "SUBSCRIPT")):
        mark = "^" if name.startswith("SUPER") else "_"
        return mark + _stand_in(unicodedata.normalize("NFKC", symbol))
    # Any other character comes from the user, and is escaped so that no information is lost.
    return _SYMBOLS.get(symbol) or ascii(symbol)[1:-1]


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


codecs.register_error(STAND_INS, _replace)
