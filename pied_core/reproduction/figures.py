"""The figures that only the reproduction draws: two CFE laws, exact modes, state preparation."""

import numpy as np
from matplotlib.figure import Figure

from pied_core.analysis import Bounds, composite_bound, exact_modes, semiprime_curve, threshold
from pied_core.analysis.verdicts import Verdict
from pied_core.arrays import Booleans
from pied_core.circuits import Circuit, Prepare, lower, spin_coherent_state, uniform_state
from pied_core.model.calibration import PAPER_CALIBRATION
from pied_core.report import law
from pied_core.report.canvas import (
    BLUE,
    GREY,
    INK,
    RUST,
    SMALL,
    finish,
    new_figure,
    points,
    use_powers_of_ten,
)
from pied_core.report.circuit import draw_circuit
from pied_core.report.regions import BOUND_LINE, MODE_LABEL, draw_regions, verdict_style
from pied_core.reproduction import paper
from pied_core.reproduction.experiments import PaperExperiments

_SEMIPRIME_LINES = {2: (RUST, (0, (1, 1))), 3: (BLUE, (0, (6, 1.5, 1, 1.5)))}


def both_laws_figure(experiments: PaperExperiments, *, title: str) -> Figure:
    """Draw the CFE law Λ(d) of arXiv:2605.28964 beside a least-squares fit to the same runs."""
    assert PAPER_CALIBRATION.law
    figure, fit = new_figure(title, 4.4), experiments.law()
    axes = law.law_axes(figure, PAPER_CALIBRATION.factors)
    law.draw_printed_law(axes, PAPER_CALIBRATION.law)
    law.draw_fit(axes, fit)
    for factors, label, style in (
        (experiments.factors(hardware=True), "from the authors' files", law.FACTOR_STYLE),
        (
            experiments.printed_factors(),
            "as printed in the paper",
            points("s", INK, 6, hollow=True),
        ),
        (experiments.factors(hardware=False), "simulated; not in the fit", points("x", GREY, 6)),
    ):
        law.draw_factors(axes, factors, label, style)
    return finish(figure, [law.FITTED_NOTE, *fit.warnings], columns=2)


def analytic_figure(*, title: str) -> Figure:
    """Draw the exact modes at d = 64, with the semiprime curves and the thresholds n_th."""
    d = paper.ANALYTIC_DIMENSION
    bounds = Bounds.of(uniform_state(d))
    floor = bounds.floor[2:]
    n = np.arange(2.0, len(floor) + 2)
    modes, bound = exact_modes(uniform_state(d))[2 : len(n) + 2], composite_bound(d, n)
    prime = modes < floor + bounds.gap[2:] / 2
    kinds: dict[Verdict, Booleans] = {"prime": prime, "composite": ~prime}

    figure = new_figure(title, 5.8)
    whole, detail = figure.subplots(2, height_ratios=(1, 1))
    detail.set_ylim(-0.15 * bound[d], 1.9 * bound[d])
    for axes, shown in ((whole, n >= 2), (detail, n >= d)):
        for verdict, members in kinds.items():
            chosen, style = members & shown, verdict_style(verdict, shown.sum())
            axes.plot(n[chosen], modes[chosen], label=verdict, **style)
        axes.plot(n[shown], bound[shown], **BOUND_LINE)
        for k, (colour, dashes) in _SEMIPRIME_LINES.items():
            x = n[shown & (n >= 2 * k)]
            curve, label = semiprime_curve(d, k, x), f"$B_n^{{({k})}}$: $n = {k}p$"
            axes.plot(x, curve, color=colour, linestyle=dashes, linewidth=1.2, label=label)
            axes.axvline(threshold(d, k), color=GREY, linewidth=0.8)
        draw_regions(axes, n[shown], floor[shown], bound[shown], "divisibility test")
        axes.set(xlabel="$n$", ylabel=MODE_LABEL)
        use_powers_of_ten(axes)
    for k in _SEMIPRIME_LINES:
        crossing = threshold(d, k)
        text = rf"$n_\mathrm{{th}}^{{({k})}}$ = {crossing:.2f}"
        where = detail.get_xaxis_transform()
        detail.text(crossing, 1.01, text, transform=where, ha="center", va="bottom", size=SMALL)
    figure.align_ylabels()
    return finish(
        figure, [f"The lower panel enlarges the smallest modes from n = {d} on."], columns=5
    )


def spin_preparation(dimension: int) -> Circuit:
    """Return the circuit of basic gates that prepares the spin-coherent state."""
    qubits = tuple(range(dimension.bit_length() - 1))
    return Circuit(len(qubits), lower([Prepare(qubits, spin_coherent_state(dimension))]), qubits)


def preparation_figure(dimension: int, *, title: str) -> Figure:
    """Draw the circuit that prepares the spin-coherent state."""
    circuit = spin_preparation(dimension)
    return draw_circuit(circuit, [r"$|0\rangle$"] * circuit.width, title, meters=False)
