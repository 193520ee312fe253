"""Lists the figures of the paper's results in its order, each with the source of its data."""

from collections.abc import Callable, Iterator
from functools import partial

from matplotlib.figure import Figure

from pied_core.report import purity_figure, spectrum_figure, zne_figure
from pied_core.report.gallery import NamedFigure
from pied_core.reproduction import paper
from pied_core.reproduction.experiments import PaperExperiments, SourcedResult
from pied_core.reproduction.figures import analytic_figure, both_laws_figure, preparation_figure
from pied_core.text import listed

Sourced = tuple[NamedFigure, str]


def paper_plates(experiments: PaperExperiments) -> Iterator[Sourced]:
    """Yield each figure, not yet drawn, with a description of its source."""
    yield from _curves_and_modes(2, experiments.cfe, "cfe", "with CFE")
    draw = partial(both_laws_figure, experiments)
    yield _plate("3", "law", "The law of the CFE factor", law_source(experiments), draw)
    subject = f"Exact modes and the thresholds, d = {paper.ANALYTIC_DIMENSION}"
    yield _plate("4", "analytic-modes", subject, "the closed form", analytic_figure)
    result, _, source = experiments.zne
    where = f"with ZNE, d = {result.dimension}"
    yield _plate("5a", "zne-purity", f"Purity {where}", source, partial(zne_figure, result))
    yield _plate("5b", "zne-modes", f"Modes {where}", source, partial(spectrum_figure, result))
    for panel, d in zip("ab", paper.SPIN_POINTS, strict=True):
        subject, draw = f"Preparing the spin state, d = {d}", partial(preparation_figure, d)
        yield _plate(f"6{panel}", f"spin-circuit-d{d}", subject, "PIED's own synthesis", draw)
    yield from _curves_and_modes(7, experiments.spin, "spin", "of the spin state")


def law_source(experiments: PaperExperiments) -> str:
    """Say which factors the CFE law was fitted to: measured ones, printed ones or both."""
    parts = {
        "the authors' files": experiments.factors(hardware=True),
        "the paper's printed factors": experiments.printed_factors(),
    }
    return " and ".join(
        f"{name} (d = {listed(factor.dimension for factor in factors)})"
        for name, factors in parts.items()
        if factors
    )


def _curves_and_modes(
    number: int, trials: dict[int, SourcedResult], name: str, words: str
) -> Iterator[Sourced]:
    """Yield the panels of figure `number`: the purity and the spectrum at each dimension."""
    panels = iter("abcdef")
    for d, (result, _, source) in trials.items():
        for kind, figure in (("purity", purity_figure), ("modes", spectrum_figure)):
            subject, draw = f"{kind.capitalize()} {words}, d = {d}", partial(figure, result)
            yield _plate(f"{number}{next(panels)}", f"{name}-{kind}-d{d}", subject, source, draw)


def _plate(
    number: str, name: str, subject: str, source: str, draw: Callable[..., Figure]
) -> Sourced:
    titled = partial(draw, title=f"{subject}\nSource: {source}")
    return NamedFigure(f"fig{number}-{name}", f"Fig. {number}. {subject}.", titled), source
