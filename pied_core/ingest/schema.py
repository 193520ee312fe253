"""Recognising what a column or key holds from its name. All known names are listed here."""

import math
import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from pied_core.ingest.formats.cells import number_in
from pied_core.ingest.outcomes import label_in_cell


class Role(Enum):
    """What a column or key holds. The comments give typical names."""

    TIME = auto()
    VAGUE_TIME = auto()  # x, wall time
    PURITY = auto()
    VAGUE_PURITY = auto()  # y, mean, value, purity_aachen
    ONE_BATCH = auto()  # purity_1, batch 2
    DERIVED = auto()  # theory, mitigated: close to a measured purity, but not one
    ERROR = auto()
    DEVIATION = auto()  # std
    OUTCOME_ERROR = auto()  # P0_err
    BATCH = auto()
    SCALE = auto()
    SHOTS = auto()
    INDEX = auto()  # index, id, point
    CIRCUIT = auto()  # file, name
    COUNTS = auto()
    PROBABILITIES = auto()
    AMOUNT = auto()  # n, weight: a count or a probability, but only beside an outcome
    OUTCOME = auto()  # bitstring, memory: one outcome, or the outcome of each shot
    REGISTER = auto()  # c, c_0, meas: some of the bits of an outcome
    REGISTER_NAMES = auto()  # registers: the name of each group of bits, from the left
    QUBITS = auto()  # measuredQubits: the qubit of each bit, from the left
    CORRECTION = auto()  # measurement_flips.c, pauli_signs: these change what the bits mean
    COUNT_OF = auto()  # 0x1, count_0, zeros
    PROBABILITY_OF = auto()  # P0, P(01)
    NUMBER = auto()  # 0, 01, 3.9: an outcome, a batch or a time, as the table's values show
    SETTINGS = auto()  # metadata, params
    SOURCE = auto()  # not a name: the top of a file or of a Python value
    UNKNOWN = auto()


PURITIES = {Role.PURITY, Role.VAGUE_PURITY, Role.ONE_BATCH}
UNNAMED = {Role.UNKNOWN, Role.OUTCOME, Role.REGISTER, Role.SETTINGS, Role.CIRCUIT, Role.SCALE}
"""The roles that mean nothing in a curve, where a column named "result" may be the purity."""
ONE_OUTCOME = {Role.COUNT_OF, Role.PROBABILITY_OF, Role.NUMBER}
AMOUNTS = (Role.COUNTS, Role.PROBABILITIES)
HOLDERS = (*AMOUNTS, Role.OUTCOME, Role.REGISTER)
"""The keys under which a circuit's outcomes stand, in the order of preference."""
CIRCUIT_NAME = re.compile(r"(?<![a-z\d])(?:s\d+_)?t\d{4,}(?:_r\d+)?(?!\d|\.\d)")
"""The name of an exported circuit, such as t0004 or s02_t0004_r1, inside a longer text."""
OTHER_EXPERIMENT = re.compile(r"(?i)(?<![a-z])(?:s|zne|fold|noise|d|dim|dimension)[ _=-]?\d")
"""In a name such as zne3 or d16, the number counts different experiments, and not jobs."""
BATCH_KEY = re.compile(r"(?i)(?:batch|run|rep|repeat|trial)[ _=-]?\d+")
SCALE_KEY = re.compile(r"(?i)(?:noise[ _])?scale[ _=-]?(\d{1,3}(?:\.\d+)?)(?:\.[a-z]+)?")
SETTING_NAMES = {
    "dimension": "dimension|dim|d",
    "shots": "(?:n|num|number of)?[ _]?shots(?:[ _]per[ _](?:point|batch|circuit))?",
    "batches": "(?:n|num|number of)?[ _]?(?:batches|repeats)",
    "omega": "omega|ω",
    "protocol": "protocol",
    "state": "(?:initial[ _])?state",
    "state_b": "(?:initial[ _])?state[ _-]b",
    "primes_up_to": "primes[ _]up[ _]to",
}
"""What a file can declare about its experiment, and how each may be spelled."""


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
_COUNTS = _any_of("count counts histogram histograms hist occurrences tally")
_PROBABILITIES = _any_of(
    "p prob probs probability probabilities quasi dist dists distribution distributions "
    "frequency frequencies freq"
)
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
_COUNTS_FILLER = _any_of(
    "measurement measured raw mitigated outcome result results data list all by per time t shot "
    "of get int binary"
)
_PHRASES = {
    Role.CORRECTION: r"(measurement|readout) flips?( .*)?|(bit )?flips|pauli signs",
    Role.CIRCUIT: "(circuit|qasm)?( ?(file ?name|file|name|path))?|(circuit|time|t) (index|idx)",
    Role.SCALE: "(noise )?scales?( factors?)?|noise factors?",
    Role.SHOTS: SETTING_NAMES["shots"] + "|total( shots| counts?)?|repetitions|(n|num) ?samples",
    Role.QUBITS: "measured qubits",
    Role.AMOUNT: "n|num|number|hits|weight",
    Role.OUTCOME: "(measured )?(outcomes?|bit ?strings?|bits|(basis )?state)|result|readouts?|"
    "measurements?|memory|samples?|key|label|variable",
    Role.REGISTER: r"(c|m|cr|meas|ro|ancilla)( \d+)*|(q|bit)( \d+)+",
    Role.REGISTER_NAMES: "registers",
    Role.SETTINGS: ".*(meta|param|config|setting|setup|info|header|attrs|options).*|"
    "experiments?( data| details)?|inputs|action",
}
_OF_ONE_OUTCOME = re.compile(
    r"(?i)\s*(?:(p|pr|probs?|probability|freq|frequency)|n|num|counts?)[ _]?(?:of )?[(\[]?"
    r"(\|?(?:0x[0-9a-f]+|[\d ]+|zeros?|ones?)[>⟩]?)[)\]]?\s*"
)
_SPELLED_OUT = {"zero": "0", "zeros": "0", "one": "1", "ones": "1"}
_BRACKETS = re.compile(r"[(\[{][^(\[{]*?[)\]}]")
_ARITHMETIC = re.compile(r"^\W?1 ?[-−/]|(?i:y|γ|gamma)(?:\^|\*\*|²)")
_SQUARED_STATE = re.compile(r"(rho|ρ)[\W_a]*(?:\(t\))?[\W_]*2?")


def words(name: str) -> list[str]:
    """Split a name into lower-case words and numbers, without accents or punctuation.

    >>> words("StdErr_2"), words("Pureté (%)"), words("Tr(ρ_A²)")
    (['std', 'err', '2'], ['purete'], ['tr'])
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name[:200])
    text = unicodedata.normalize("NFKD", text).casefold()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"±|\+/?-|\b(?:δ|delta)(?=[\W_]*(?:γ|gamma|pur|tr))", " err ", text)
    text = re.sub(r"\\(?:mathrm|text)", " ", _SQUARED_STATE.sub(" ", text))
    return re.findall(r"[^\W\d_]+|\d+", text)


@lru_cache(maxsize=2**16)
def role_of(name: str) -> Role:
    """Return what a column or key of this name holds.

    >>> [role_of(name).name for name in ("Time (s)", "γ(t)", "purity_std", "run 2", "t_err")]
    ['TIME', 'PURITY', 'DEVIATION', 'ONE_BATCH', 'UNKNOWN']
    >>> [role_of(name).name for name in ("quasi_dists", "P(0)", "0x1", "c_0", "01")]
    ['PROBABILITIES', 'PROBABILITY_OF', 'COUNT_OF', 'REGISTER', 'NUMBER']
    """
    if (number := number_in(name)) is not None and math.isfinite(number):
        return Role.NUMBER
    if outcome_named(name):
        match = _OF_ONE_OUTCOME.fullmatch(name)
        return Role.PROBABILITY_OF if match and match[1] else Role.COUNT_OF
    found = words(name)
    for role, phrases in _PHRASES.items():
        if found and re.fullmatch(phrases, " ".join(found)):
            return role
    telling = set(found) - _COUNTS_FILLER
    if telling and telling <= _COUNTS | _PROBABILITIES:
        return Role.COUNTS if telling <= _COUNTS else Role.PROBABILITIES
    return _role_in_curve(name)


def _role_in_curve(name: str) -> Role:
    found = words(_BRACKETS.sub(_without_unit, name[:200]))
    labels = {word for word in found if not word.isdigit()}
    numbered = len(labels) < len(set(found))
    if labels & (_ERROR | _DEVIATION):
        if numbered or not labels <= _ERROR | _DEVIATION | _ERROR_FILLER:
            is_of_p0 = set(found) <= _ERROR | _DEVIATION | {"p", "prob", "0"}
            return Role.OUTCOME_ERROR if is_of_p0 else Role.UNKNOWN
        return Role.ERROR if labels & _ERROR or "mean" in labels else Role.DEVIATION
    if labels & _DERIVED or (labels & _PURITY and _ARITHMETIC.search(name)):
        return Role.DERIVED
    if numbered and labels <= _PURITY | _BATCH | {"b", "y"}:
        return Role.ONE_BATCH
    if labels & _PURITY:
        plain = not numbered and labels <= _PURITY | _MEAN | _FILLER | {"t"}
        return Role.PURITY if plain else Role.VAGUE_PURITY
    if labels & _TIME:
        plain = not numbered and labels <= _TIME | _FILLER
        return Role.TIME if plain else Role.VAGUE_TIME
    if labels & _BATCH and labels <= _BATCH | _INDEX:
        return Role.BATCH
    if labels & _MEAN and labels <= _MEAN | _FILLER:
        return Role.VAGUE_PURITY
    if labels == {"x"}:
        return Role.VAGUE_TIME
    return Role.INDEX if (labels and labels <= _INDEX) or name == "#" else Role.UNKNOWN


def _without_unit(brackets: re.Match[str]) -> str:
    """Return the replacement for a bracketed part of a column's name: a space if it is a unit.

    "(s)" in "time (s)" is dropped. The brackets are kept if they are the whole name, or if they say
    which purity or error the column holds, as in "purity (theory)".
    """
    inside = set(words(brackets[0]))
    telling = _ERROR | _DEVIATION | _DERIVED | _BATCH | _PURITY
    return brackets[0] if inside & telling or brackets[0] == brackets.string else " "


@lru_cache(maxsize=2**16)
def outcome_named(name: str) -> str | None:
    """Return the label of the outcome that a name such as "01", "P(0)" or "zeros" stands for."""
    match = _OF_ONE_OUTCOME.fullmatch(name[:200])
    outcome = match[2] if match else name
    # A spreadsheet may write the outcome 10 as 10.0 or as 1.0E+01.
    spelled = _SPELLED_OUT.get(outcome.strip().lower(), outcome)
    return label_in_cell(spelled) or label_in_cell(number_in(spelled))


@lru_cache(maxsize=4096)
def setting_named(name: str) -> str | None:
    """Return the key of `SETTING_NAMES` that a name spells, or None.

    >>> setting_named("Parameter d"), setting_named("numShots"), setting_named("total_shots")
    ('dimension', 'shots', None)
    """
    phrase = " ".join(word for word in words(name) if word not in ("parameter", "param"))
    return next((key for key, forms in SETTING_NAMES.items() if re.fullmatch(forms, phrase)), None)


def is_percentage(name: str) -> bool:
    """Say whether a column's name gives its unit as percent."""
    return "%" in name or bool({"percent", "pct"} & set(words(name)))
