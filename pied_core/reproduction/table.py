"""The table of the paper's numbers beside PIED's, with the reason for each difference."""

from collections.abc import Iterator

from pied_core.analysis import Bounds, composite_bound, exact_modes, threshold
from pied_core.analysis.grid import fewest_points
from pied_core.api import analyze
from pied_core.circuits import CNOT, uniform_state
from pied_core.mitigation.law import PowerLaw
from pied_core.model.calibration import PAPER_CALIBRATION
from pied_core.reproduction import paper
from pied_core.reproduction.experiments import NOISE, PaperExperiments, SourcedResult
from pied_core.reproduction.figures import spin_preparation
from pied_core.reproduction.outcome import ComparedQuantity
from pied_core.reproduction.plates import law_source
from pied_core.studies.mitigation_table import score
from pied_core.text import listed

_Entry = tuple[str, float | None, float, str, str]
_NEXT_DIMENSION = 32
_ROUNDING = 1e-12
_NOT_COMPARABLE = (
    f"The authors' file was not available. Ours is simulated with noise {NOISE:g} after each CNOT, "
    "which does not model their processor, so the two need not agree."
)


def comparison(experiments: PaperExperiments) -> tuple[ComparedQuantity, ...]:
    """Return the rows of the table that compares the numbers of arXiv:2605.28964 with PIED's."""
    entries = (
        *_factors(experiments),
        *_law(experiments),
        *_thresholds(),
        *_zne(experiments),
        *_verdicts(experiments),
        *_costs(),
    )
    return tuple(
        ComparedQuantity(**dict(zip(ComparedQuantity.model_fields, entry, strict=True)))
        for entry in entries
    )


def _factors(experiments: PaperExperiments) -> Iterator[_Entry]:
    method = (
        "The factor that minimises Σ|Λ·measured − exact| over the modes by Simpson's rule. It is "
        "fitted to the known answer. The paper prints four decimals."
    )
    for printed in PAPER_CALIBRATION.factors:
        trial = experiments.cfe[int(printed.dimension)]
        ours = trial.result.mitigation.factor or 1
        note = method if trial.hardware else _NOT_COMPARABLE
        yield f"Λ_opt, d = {printed.dimension}", printed.factor, ours, _origin(trial), note


def _law(experiments: PaperExperiments) -> Iterator[_Entry]:
    printed, ours = PAPER_CALIBRATION.law, experiments.law()
    assert printed

    def squared_error(law: PowerLaw) -> float:
        return sum((law.at(f.dimension) - f.factor) ** 2 for f in PAPER_CALIBRATION.factors)

    _, low, high = ours.predict(_NEXT_DIMENSION)
    note = (
        f"Ours is the least-squares fit of Λ0 + κ·d^η to {law_source(experiments)}; no simulated "
        "factor enters it. The paper's curve is not that fit: its factors do not rise from d = 8 "
        f"to 16, so the squared error keeps falling as η → −∞. Our search stops at "
        f"{ours.eta:.3g}, and neither law's parameters mean much. Our 95% band at "
        f"d = {_NEXT_DIMENSION} is {low:.2f} to {high:.2f}."
    )
    if experiments.printed_factors() and experiments.factors(hardware=True):
        note += " A printed factor is given the largest error of the measured ones."
    elif experiments.printed_factors():
        note += " The paper prints no errors, so that band reflects only the scatter."
    for quantity, values in {
        "law: Λ0": (printed.limit, ours.limit),
        "law: κ": (printed.kappa, ours.kappa),
        "law: η": (printed.eta, ours.eta),
        f"law: Λ({_NEXT_DIMENSION})": (printed.at(_NEXT_DIMENSION), ours.at(_NEXT_DIMENSION)),
        "law: Σ(law − printed Λ_opt)²": (squared_error(printed), squared_error(ours)),
    }.items():
        yield quantity, *values, "fit", note


def _thresholds() -> Iterator[_Entry]:
    d = paper.ANALYTIC_DIMENSION
    modes, floor = exact_modes(uniform_state(d)), Bounds.of(uniform_state(d)).floor
    below = [
        n
        for n in range(2, len(floor))
        if floor[n] + _ROUNDING < modes[n] < composite_bound(d, n) - _ROUNDING
    ]
    note = f"The paper rounds to whole numbers. The composites below P_n are {listed(below)}."
    for k, printed in paper.THRESHOLDS.items():
        yield f"n_th for k = {k}, d = {d}", printed, threshold(d, k), "closed form", note


def _zne(experiments: PaperExperiments) -> Iterator[_Entry]:
    trial, published = experiments.zne, experiments.published_zne
    modes = trial.result.modes
    exact = exact_modes(uniform_state(trial.result.dimension))
    note = (
        "The paper plots these modes and prints none; with the authors' files, its column holds "
        "the modes of their own extrapolated curve. Ours is a straight line through scales 1 and "
        f"2. Theory gives {listed(f'{exact[mode.n]:g}' for mode in modes)}."
    )
    for index, mode in enumerate(modes):
        theirs = published.modes[index].raw if published else None
        yield f"ZNE: α_{mode.n}", theirs, mode.alpha, _origin(trial), note


def _verdicts(experiments: PaperExperiments) -> Iterator[_Entry]:
    trials = {
        **{f"CFE, d = {d}": trial for d, trial in experiments.cfe.items()},
        f"ZNE, d = {paper.ZNE_DIMENSION}": experiments.zne,
        **{f"spin, d = {d}": trial for d, trial in experiments.spin.items()},
    }
    scores = {name: score(name, trial.result) for name, trial in trials.items()}
    wrong = [f"{n} ({name})" for name, each in scores.items() for n in each.wrong]
    wrong_by_paper = [
        f"{n} ({name})"
        for name, trial in trials.items()
        if trial.result.state == "uniform"
        for n in score(name, analyze(trial.result, rule="paper")).wrong
    ]
    note = (
        "The paper counts no verdicts. Our rule reads only the spectrum, at confidence 0.99, and "
        f"leaves the rest undecided; its wrong verdicts: {listed(wrong)}. The paper's rule for the "
        "uniform state decides every n by testing those below P_n for divisibility; its wrong "
        f"verdicts on the same modes: {listed(wrong_by_paper)}."
    )
    for name, trial in trials.items():
        quantity = f"{name}: decided of {len(trial.result.modes)}"
        yield quantity, None, scores[name].decided, _origin(trial), note


def _costs() -> Iterator[_Entry]:
    note = (
        "The figures use the paper's points and Simpson's rule. The trapezoid rule is exact on "
        "d²/2 + 1 points for any state, which is what `pied run` uses."
    )
    for state, points in (("", paper.POINTS), ("spin, ", paper.SPIN_POINTS)):
        for d, printed in points.items():
            yield f"{state}d = {d}: time points", printed, fewest_points(d), "closed form", note
    note = (
        "The paper draws a circuit found for each of these two dimensions. Ours prepares the same "
        "state by a construction that serves any d, so its gates differ."
    )
    for d in paper.SPIN_POINTS:
        count = sum(isinstance(gate, CNOT) for gate in spin_preparation(d).operations)
        yield f"spin, d = {d}: CNOTs to prepare", None, count, "synthesis", note


def _origin(trial: SourcedResult) -> str:
    return "hardware" if trial.hardware else "simulation"
