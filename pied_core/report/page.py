"""The report: one page that holds all it shows."""

from pathlib import Path

from pied_core.files import write_output
from pied_core.model.output import summary_of
from pied_core.model.result import Result
from pied_core.report.canvas import rendered
from pied_core.report.gallery import plates_of
from pied_core.report.labels import experiment_name, source_name
from pied_core.report.templates import fill
from pied_core.text import listed


def save_report(result: Result, path: str | Path) -> None:
    """Write the verdicts, figures, warnings, cost and provenance as one HTML file."""
    # PNG keeps the page's size from growing with the number of points.
    pictures = [(plate, rendered(plate.draw(), "png")) for plate in plates_of(result)]
    page = fill(
        "report/report.html.jinja",
        result=result,
        experiment=experiment_name(result),
        source=source_name(result),
        summary=summary_of(result),
        pictures=pictures,
        cost=_cost(result),
        provenance=_provenance(result),
    )
    write_output(path, page)


def _cost(result: Result) -> dict[str, str]:
    unknown = "none: exact probabilities" if result.measurement.exact else "not stated"
    return {
        "circuit": result.provenance.get("circuit", "not stated"),
        "time points": str(result.points),
        "batches": str(result.batches),
        "noise scales": listed(f"{scale:.3g}" for scale in result.measurement.curves),
        "shots a point and batch": f"{result.shots:,}" if result.shots else unknown,
        "shots in all": f"{result.total_shots:,}" if result.total_shots else unknown,
    }


def _provenance(result: Result) -> dict[str, object]:
    calibration = result.settings.calibration if result.mitigation.method == "cfe" else None
    facts = {
        **{name: value for name, value in result.provenance.items() if name != "circuit"},
        "backend": result.backend,
        "device": result.device,
        "noise": result.noise or None,
        "seed": result.seed,
        "dimension": result.dimension,
        "protocol": result.protocol,
        "state": result.state,
        "ω": result.omega,
        "mitigation": str(result.mitigation),
        "calibrated on": calibration and listed(f.source for f in calibration.factors),
        "quadrature": result.quadrature,
        "rule": result.rule,
    }
    return {name: value for name, value in facts.items() if value is not None}
