"""A paragraph that describes how a result was obtained, to be pasted into a paper."""

from importlib.metadata import version

from pied_core.model.result import Result
from pied_core.model.shot_account import counted, shot_parts
from pied_core.report.citations import PACKAGE_KEY, PAPER_KEY
from pied_core.report.labels import qubit_count, source_name, state_name
from pied_core.text import listed

_PROTOCOLS = {
    "echo": "an echo circuit, which undoes the evolution with a fresh copy of register B",
    "swap": "a SWAP test on two copies of the system",
    "bell": "Bell measurements on two copies of the system",
}
_FITS = {
    "linear": "a linear fit",
    "poly": "a polynomial fit",
    "richardson": "Richardson extrapolation",
    "exp": "an exponential fit",
}


def methods_paragraph(result: Result) -> str:
    """Return the paragraph. Its citations are the keys of the report's BibTeX."""
    parts = (_experiment, _where, _circuit, _shots, _mitigation, _verdicts, _software)
    return " ".join(filter(None, (part(result) for part in parts)))


def _experiment(result: Result) -> str:
    (a, b), states = result.dimensions, state_name(result.measurement.setup.states)
    return (
        f"We tested the numbers from 2 to {result.modes[-1].n} for primality by entanglement "
        f"dynamics [{PAPER_KEY}]. Registers A and B, of {a} and {b} levels, were prepared in the "
        f"{states} and coupled with the strength ω = {result.omega:g}. The "
        f"purity of A was measured at {result.points} evenly spaced times from 0 to π/ω by "
        f"{_PROTOCOLS[result.protocol]}."
    )


def _where(result: Result) -> str:
    name, date = source_name(result), result.provenance.get("device calibrated")
    if result.ran_on == "unknown":
        return f"The data were read from a file of unknown origin ({name})."
    if result.ran_on == "processor":
        calibrated = f", calibrated on {date}" if date else ""
        return f"The circuits ran on the quantum processor {name}{calibrated}."
    how = f"on {name}"
    if result.layout:
        calibrated = f" from its calibration of {date}" if date else ""
        how = f"on {name}, a model of a device{calibrated}"
    elif result.noise:
        how += ", the probability that a CNOT fully depolarises its two qubits"
    elif result.measurement.sampling.noiseless:
        how += ", without gate or readout errors"
    return f"No quantum processor was used: the circuits were simulated {how}."


def _circuit(result: Result) -> str:
    if "circuit" not in result.provenance:
        return ""
    text = f"The compiled circuit had {result.provenance['circuit']}."
    if result.copies > 1:
        text += f" It ran in {result.copies} copies side by side, on {qubit_count(result)} qubits."
    elif result.layout:
        text += f" It ran on the qubits {listed(result.layout[0])}."
    if result.twirl:
        at_most = "up to " * (result.rounds > 1 and result.twirl > 1)
        twirls = counted(result.twirl, "Pauli randomisation")
        text += f" The circuit at each time was twirled with {at_most}{twirls}."
    return text


def _shots(result: Result) -> str:
    if result.measurement.sampling.exact:
        return "Exact probabilities were used instead of shots."
    if not (parts := shot_parts(result.measurement)):
        return ""
    each = "; ".join(f"{part.name}, {part}" for part in parts)
    text = f"We took {result.total_shots:,} shots in all ({each})"
    if budget := result.provenance.get("budget"):
        text += (
            f", in {counted(result.rounds, 'round')} under a budget of {budget}, with the error "
            "rate shared among the analyses after each round"
        )
    if result.qpu_seconds:
        text += f". This took {result.qpu_seconds:.3g} s of processor time"
    return f"{text}."


def _mitigation(result: Result) -> str:
    mitigation = result.mitigation
    if result.estimator == "weighted":
        return (
            "The Fourier modes were read from a weighted sum of all outcomes of the echo, whose "
            "terms were each rescaled by the signal that they kept."
        )
    if mitigation.method == "zne":
        scales = listed(f"{scale:.3g}" for scale in mitigation.scales or ())
        fit = _FITS[result.settings.extrapolation]
        return f"The purity was extrapolated to zero noise from the scales {scales} by {fit}."
    if mitigation.method == "none":
        return "No error mitigation was applied."
    source = "the inverse of the signal that the curve itself kept (self-calibration)"
    if mitigation.method == "cfe":
        fitted = "this same dimension" if mitigation.fitted_to_answer else "other dimensions"
        source = f"from correction factor extrapolation, fitted to the known answer at {fitted}"
    return f"The Fourier modes of the purity were multiplied by {mitigation.factor:.4f}, {source}."


def _verdicts(result: Result) -> str:
    rule = "Simpson's rule" if result.quadrature == "simpson" else "the trapezoid rule"
    basis = f"at a joint confidence of {result.confidence:.9g}"
    if result.rule == "paper":
        basis = f"by the rule of [{PAPER_KEY}], which also tests divisibility"
    decided = len(result.modes) - len(result.undecided)
    return (
        f"The modes were integrated by {rule}, and {decided} of the {len(result.modes)} numbers "
        f"were decided {basis}."
    )


def _software(result: Result) -> str:
    versions = result.provenance.get("versions")
    measured = f" The measurement used {versions}." if versions else ""
    return f"The analysis used PIED {version('pied-core')} [{PACKAGE_KEY}].{measured}"
