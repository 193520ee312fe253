"""Recognising the files that PIED itself writes, so that none is mistaken for a measurement."""

from typing import Any

from pied_core.ingest.formats.json_text import Document
from pied_core.ingest.formats.tables import Sheet

_KINDS = {
    "pied-calibration": "a calibration; pass it with --calibration, beside the measurement",
    "pied-export": "an export's setup; give the exported folder, with the counts saved in it",
    "pied-run": "the description of a run; give the run's folder",
}
_STUDY = "a plan or a comparison; give a run's folder, or the JSON of a result"
_STUDY_HEADERS = (
    ("name", "seconds", "max_difference"),
    ("run", "method", "name"),
    ("backend", "device", "qubits"),
)


def result_in(content: object) -> dict[str, Any] | None:
    """Return a file's JSON object if the file is a result that PIED saved, and else None."""
    top = _top_of(content)
    return top if "schema" in top and isinstance(top.get("modes"), list) else None


def other_output_in(content: object) -> str | None:
    """Recognise a file that PIED wrote and that holds no measurement, such as a plan or report.

    Return words for an error message, which say what the file is and what to give instead. Return
    None for any other file.
    """
    if isinstance(content, Sheet):
        first = next((row.filled for row in content.rows if not row.is_comment), [])
        if first[:3] == ["n", "raw", "alpha"]:
            return "a table of verdicts; give the run's folder, or the file from --curve-csv"
        if tuple(first[:3]) in _STUDY_HEADERS:
            return _STUDY
        if "".join(first).startswith("<!DOCTYPE"):
            return "a web page, such as a report; give the run's folder, or a file of measurements"
    top = _top_of(content)
    if "warnings" in top and top.keys() & {"expected_reach", "methods", "disagreements", "devices"}:
        return _STUDY
    return _KINDS.get(str(top.get("kind")))


def _top_of(content: object) -> dict[str, Any]:
    top = content.values[0] if isinstance(content, Document) and content.values else content
    return top if isinstance(top, dict) else {}
