"""The report: a single HTML file with its figures embedded."""

from collections.abc import Sequence
from pathlib import Path

from pied_core.evaluation.chip_signals import chip_signals
from pied_core.files import write_output
from pied_core.model.output import summary_of
from pied_core.model.ran_on import tagged
from pied_core.model.repeating import repetition
from pied_core.model.result import Result
from pied_core.model.shot_account import shot_parts
from pied_core.model.signals import CopySignal, QubitSignal
from pied_core.report.canvas import rendered
from pied_core.report.citations import bibtex
from pied_core.report.gallery import figures_of
from pied_core.report.labels import (
    experiment_name,
    qubit_count,
    qubits_before_and_after,
    source_name,
)
from pied_core.report.methods_paragraph import methods_paragraph
from pied_core.report.signals import weighed_down
from pied_core.report.templates import fill
from pied_core.text import listed

_PROVENANCE_OF_COST = ("circuit", "processor time", "price", "billed to", "budget")


def save_report(result: Result, path: str | Path) -> None:
    """Write the verdicts, figures, cost, provenance and a paragraph of methods as one HTML file.

    Args:
        result: What `run` or `analyze` returned.
        path: The file to write.
    """
    # PNG keeps the page's size from growing with the number of points.
    pictures = [(figure, rendered(figure.draw(), "png")) for figure in figures_of(result)]
    page = fill(
        "report/report.html.jinja",
        result=result,
        experiment=experiment_name(result),
        source=tagged(source_name(result), result.ran_on),
        summary=summary_of(result),
        pictures=pictures,
        cost=_cost(result),
        shot_parts=shot_parts(result.measurement),
        methods=methods_paragraph(result),
        obstacle=repetition(result.measurement, result.settings).obstacle,
        begun_with=recipe.begun_with if (recipe := result.measurement.recipe) else None,
        bibtex=bibtex().splitlines(),
        copies=_copies(result),
        qubits=_qubits(result),
        provenance=_provenance(result),
    )
    write_output(path, page)


def _cost(result: Result) -> dict[str, object]:
    """Return the entries of the section "Cost", by their labels."""
    unknown = "none: exact probabilities" if result.measurement.exact else "not stated"
    modelled, is_free = result.qpu_seconds_if_real, result.ran_on == "simulation"
    round_shots = result.measurement.usage.round_shots
    facts = {
        "budget": result.provenance.get("budget", "none" if result.backend else None),
        "processor time": result.provenance.get("processor time"),
        "processor time if run on hardware": modelled and f"{modelled:,.1f} s estimated",
        "price": result.provenance.get("price", "none" if is_free else "not known"),
        "billed to": result.provenance.get("billed to"),
        "circuit": result.provenance.get("circuit", "not stated"),
        "qubits per copy": qubits_before_and_after(result),
        "qubits used in all": qubit_count(result) or None,
        "time points": result.points,
        "batches": result.batches,
        "noise scales": listed(f"{scale:.3g}" for scale in result.measurement.curves),
        "shots per point and batch": f"{result.shots:,}" if result.shots else unknown,
        "shots in all": f"{result.total_shots:,}" if result.total_shots else unknown,
    }
    # These are known only for a run, and not for a curve that was read from a file.
    if result.backend:
        twirls = result.twirl or "none"
        facts |= {"rounds": result.rounds, "copies": result.copies, "twirls per point": twirls}
    if len(round_shots) > 1:
        facts["shots per point, by round"] = " + ".join(f"{shots:,}" for shots in round_shots)
    return {name: value for name, value in facts.items() if value is not None}


def _copies(result: Result) -> list[dict[str, object]]:
    """Return one row for each copy of the circuit, for the section "Signal kept"."""
    down = weighed_down(result)
    return [
        {
            "number": number,
            **_signal_cells(copy),
            "weight": f"{result.by_copy[number - 1].weight if result.by_copy else 1:.1%}",
            "weighed_down": number in down,
            "qubits": listed(result.layout[number - 1]) if result.layout else "",
        }
        for number, copy in enumerate(_signals(result), start=1)
    ]


def _signals(result: Result) -> Sequence[CopySignal]:
    """Return the signal of each copy. A result saved by an earlier release has only `by_copy`."""
    return result.signals or chip_signals(result.measurement, result.by_copy)


def _qubits(result: Result) -> list[dict[str, object]]:
    """Return one row for each measured qubit, for the section "Signal kept"."""
    return [
        {"copy": number, "bit": each.bit, "qubit": each.qubit, **_signal_cells(each)}
        for number, copy in enumerate(result.signals, start=1)
        for each in copy.qubits
    ]


def _signal_cells(kept: CopySignal | QubitSignal) -> dict[str, str]:
    predicted = "not known" if kept.predicted is None else f"{kept.predicted:.4f}"
    return {"signal": f"{kept.signal:z.4f} ± {kept.error:.4f}", "predicted": predicted}


def _provenance(result: Result) -> dict[str, object]:
    """Return the entries of the section "Provenance", by their labels."""
    calibration = result.settings.calibration if result.mitigation.method == "cfe" else None
    facts = {
        **{k: value for k, value in result.provenance.items() if k not in _PROVENANCE_OF_COST},
        "backend": result.backend,
        "device": result.device,
        "qubits": listed(result.layout[0]) if result.layout and not result.by_copy else None,
        "noise": result.noise or None,
        "seed": result.seed,
        "dimension": result.measurement.setup.registers,
        "protocol": result.protocol,
        "state": result.measurement.setup.states,
        "ω": result.omega,
        "mitigation": str(result.mitigation),
        "calibrated on": calibration and listed(f.source for f in calibration.factors),
        "quadrature": result.quadrature,
        "rule": result.rule,
        "estimator": result.estimator,
    }
    return {name: value for name, value in facts.items() if value is not None}
