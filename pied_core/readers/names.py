"""What the name of a column says that it holds."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache


class Kind(Enum):
    TIME = auto()
    VAGUE_TIME = auto()  # x, wall time
    PURITY = auto()
    VAGUE_PURITY = auto()  # y, mean, purity_aachen
    ONE_BATCH = auto()  # purity_1, batch 2, 3
    DERIVED = auto()  # theory, mitigated, P0: near to a measured purity, but not one
    ERROR = auto()
    DEVIATION = auto()
    BATCH = auto()
    INDEX = auto()
    UNKNOWN = auto()


def _any_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME = _any_of(
    "t ts tlist tvals time times zeit tempo tempos temps tiempo tijd czas время 时间 時間"
)
_PURITY = _any_of(
    "purity purities tr trace γ gamma gammas raw measured "
    "reinheit pureza purete purezza чистота 纯度 純度"
)
_MEAN = _any_of("mean average avg value values y signal estimate")
_ERROR = _any_of(
    "err errs error errors errorbar stderr stderror sem se yerr dy uncertainty uncertainties unc "
    "sigma σ fehler standardfehler erro erreur errore incerteza ошибка погрешность 误差 誤差"
)
_DEVIATION = _any_of("std stds sd stdev stddev dev deviation standardabweichung desvio")
_BATCH = _any_of("batch batches run rep repeat repetition replicate trial seed lote")
_INDEX = _any_of("index idx id i no nr num number row point step unnamed")
_DERIVED = _any_of(
    "theory theoretical theo th exact ideal analytic analytical expected model fit fitted "
    "mitigated corrected cfe zne p prob probability count counts hits shots entropy fidelity "
    "var variance residual alpha log ln sqrt rel relative ci"
)
_UNITS = _any_of("s sec secs second seconds ms us μs ns ps a u au arb unit units dimensionless")
_FILLER = _UNITS | _any_of(
    "of the in reduced subsystem evolution experiment experimental exp estimated est meas "
    "val vals value values list array data points grid percent pct"
)
_ERROR_FILLER = _FILLER | _PURITY | _MEAN | _any_of("standard st stat statistical bar bars padrao")
_BRACKETS = re.compile(r"[(\[{][^(\[{]*?[)\]}]")
_ARITHMETIC = re.compile(r"^\W?1 ?[-−/]|(?i:y|γ|gamma)(?:\^|\*\*|²)")
_SQUARED_STATE = re.compile(r"(rho|ρ)[\W_a]*(?:\(t\))?[\W_]*2?")


def words(name: str) -> list[str]:
    """
    >>> words("StdErr_2"), words("Pureté (%)"), words("Tr(ρ_A²)")
    (['std', 'err', '2'], ['purete'], ['tr'])
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:200])
    text = unicodedata.normalize("NFKD", text).casefold()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"±|\+/?-|\b(?:δ|delta)(?=[\W_]*(?:γ|gamma|pur|tr))", " err ", text)
    text = re.sub(r"\\(?:mathrm|text)", " ", _SQUARED_STATE.sub(" ", text))
    return re.findall(r"[^\W\d_]+|\d+", text)


@lru_cache(maxsize=4096)
def kind_of(name: str) -> Kind:
    """
    >>> [kind_of(name).name for name in ("Time (s)", "γ(t)", "purity_std", "run 2", "t_err")]
    ['TIME', 'PURITY', 'DEVIATION', 'ONE_BATCH', 'UNKNOWN']
    """
    found = words(_BRACKETS.sub(_without_unit, name[:200]))
    labels = {word for word in found if not word.isdigit()}
    numbered = len(labels) < len(set(found))
    if labels & (_ERROR | _DEVIATION):
        if numbered or not labels <= _ERROR | _DEVIATION | _ERROR_FILLER:
            return Kind.UNKNOWN
        return Kind.ERROR if labels & _ERROR or "mean" in labels else Kind.DEVIATION
    if labels & _DERIVED or (labels & _PURITY and _ARITHMETIC.search(name)):
        return Kind.DERIVED
    if numbered and labels <= _PURITY | _BATCH | {"b", "y"}:
        return Kind.ONE_BATCH
    if labels & _PURITY:
        plain = not numbered and labels <= _PURITY | _MEAN | _FILLER | {"t"}
        return Kind.PURITY if plain else Kind.VAGUE_PURITY
    if labels & _TIME:
        plain = not numbered and labels <= _TIME | _FILLER
        return Kind.TIME if plain else Kind.VAGUE_TIME
    if labels & _BATCH and labels <= _BATCH | _INDEX:
        return Kind.BATCH
    if labels & _MEAN and labels <= _MEAN | _FILLER:
        return Kind.VAGUE_PURITY
    if labels == {"x"}:
        return Kind.VAGUE_TIME
    return Kind.INDEX if (labels and labels <= _INDEX) or name == "#" else Kind.UNKNOWN


def is_percentage(name: str) -> bool:
    return "%" in name or bool({"percent", "pct"} & set(words(name)))


def _without_unit(brackets: re.Match[str]) -> str:
    """Brackets hold a unit, unless they say which purity or which error this is."""
    inside = set(words(brackets[0]))
    telling = _ERROR | _DEVIATION | _DERIVED | _BATCH | _PURITY
    return brackets[0] if inside & telling or brackets[0] == brackets.string else " "
