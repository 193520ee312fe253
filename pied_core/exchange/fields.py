"""What the name of a key or a column says about the counts beside it."""

import re
from enum import Enum, auto
from functools import lru_cache

from pied_core.exchange.outcomes import label_of
from pied_core.readers.declarations import key_of
from pied_core.readers.names import Kind, kind_of, words


class Field(Enum):
    TIME = auto()
    CIRCUIT = auto()  # file, index
    BATCH = auto()
    SCALE = auto()
    SHOTS = auto()
    QUBITS = auto()  # measuredQubits
    COUNTS = auto()
    PROBABILITIES = auto()
    AMOUNT = auto()  # value, n: a count or a probability, but only beside an outcome
    OUTCOME = auto()  # bitstring, memory: one outcome, or that of each shot
    REGISTER = auto()  # c, c_0, meas: some of the bits of an outcome
    COUNT_OF = auto()  # 01, 0x1, count_0, zeros
    PROBABILITY_OF = auto()  # P0, P(01)
    ERROR = auto()
    SETTINGS = auto()  # metadata, params
    OTHER = auto()


_COUNTS = {"count", "counts", "histogram", "histograms", "hist", "occurrences", "tally"}
_PROBABILITIES = {"p", "prob", "probs", "probability", "probabilities", "quasi", "dist", "dists"}
_PROBABILITIES |= {"distribution", "distributions", "frequency", "frequencies", "freq"}
_FILLER = {"measurement", "measured", "raw", "mitigated", "outcome", "result", "results", "data"}
_FILLER |= {"list", "all", "by", "per", "time", "t", "shot", "of", "get", "int", "binary"}
_PHRASES = {
    Field.CIRCUIT: "(circuit|qasm)?( ?(file ?name|file|name|path))?|"
    "((circuit|time|t|point) )?(index|idx)|i|point|step",
    Field.SCALE: "(noise )?scales?( factors?)?|noise factors?",
    Field.SHOTS: "total( shots| counts?)?|repetitions|(n|num) ?samples",
    Field.QUBITS: "measured qubits",
    Field.AMOUNT: "value|n|num|number|hits|weight",
    Field.OUTCOME: "(measured )?(outcomes?|bit ?strings?|bits|(basis )?state)|result|readouts?|"
    "measurements?|memory|samples?|key|label|variable",
    Field.REGISTER: r"(c|m|cr|meas|ro|ancilla)( \d+)*|(q|bit)( \d+)+",
    Field.SETTINGS: ".*(meta|param|config|setting|setup|info|header|attrs|options).*|"
    "experiment|inputs|action",
}
_OF_ONE_OUTCOME = re.compile(
    r"(?i)\s*(?:(p|pr|probs?|probability|freq|frequency)|n|num|counts?)[ _]?(?:of )?[(\[]?"
    r"(\|?(?:0x[0-9a-f]+|[\d ]+|zeros?|ones?)[>⟩]?)[)\]]?\s*"
)
_SPELLED_OUT = {"zero": "0", "zeros": "0", "one": "1", "ones": "1"}
_ERROR_WORDS = {"err", "error", "stderr", "sem", "se", "sigma", "σ", "std", "uncertainty"}


@lru_cache(maxsize=2**16)
def field_of(name: str) -> Field:
    """
    >>> [field_of(name).name for name in ("Time (s)", "quasi_dists", "P(0)", "0x1", "c_0")]
    ['TIME', 'PROBABILITIES', 'PROBABILITY_OF', 'COUNT_OF', 'REGISTER']
    """
    if outcome_named(name):
        match = _OF_ONE_OUTCOME.fullmatch(name)
        return Field.PROBABILITY_OF if match and match[1] else Field.COUNT_OF
    found, kind = words(name), kind_of(name)
    if kind is Kind.TIME:
        return Field.TIME
    if key_of(name) == "shots":
        return Field.SHOTS
    for field, phrases in _PHRASES.items():
        if found and re.fullmatch(phrases, " ".join(found)):
            return field
    telling = set(found) - _FILLER
    if telling and telling <= _COUNTS | _PROBABILITIES:
        return Field.COUNTS if telling <= _COUNTS else Field.PROBABILITIES
    if kind is Kind.BATCH:
        return Field.BATCH
    if telling & _ERROR_WORDS and telling <= _ERROR_WORDS | {"p", "prob", "0"}:
        return Field.ERROR
    return Field.OTHER


@lru_cache(maxsize=2**16)
def outcome_named(name: str) -> str | None:
    """The label of the one outcome that a name such as "01", "P(0)" or "zeros" stands for."""
    match = _OF_ONE_OUTCOME.fullmatch(name[:200])
    outcome = match[2] if match else name
    return label_of(_SPELLED_OUT.get(outcome.strip().lower(), outcome))


def natural_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts c_2 before c_10."""
    parts = re.findall(r"([0-9]{1,18})|([^0-9]+)", name)
    return [(int(digits or -1), text) for digits, text in parts]
