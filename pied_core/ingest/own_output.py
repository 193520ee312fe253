"""Recognising the files that PIED itself writes, so that none is mistaken for a measurement."""

from pied_core.ingest.formats.json_text import Document
from pied_core.ingest.formats.tables import Sheet

RESULT = "a result"
_KINDS = {
    "pied-calibration": "a calibration; pass it with --calibration, beside the measurement",
    "pied-export": "an export's setup; give the exported folder, with the counts saved in it",
    "pied-run": "the description of a run; give the run's folder",
}


def own_output_in(content: object) -> str | None:
    """Return `RESULT`, or what else of PIED's this is and what to give instead, or None."""
    if isinstance(content, Sheet):
        first = next((row.filled for row in content.rows if not row.is_comment), [""])
        if first[:3] == ["n", "raw", "alpha"]:
            return "a table of verdicts; give the run's folder, or the file from --curve-csv"
        if "".join(first[:1]).startswith("<!DOCTYPE"):
            return "a web page, such as a report; give the run's folder, or a file of measurements"
    top = content.values[0] if isinstance(content, Document) and content.values else content
    if not isinstance(top, dict):
        return None
    if "schema" in top and isinstance(top.get("modes"), list):
        return RESULT
    if "warnings" in top and top.keys() & {"expected_reach", "methods", "disagreements"}:
        return "a plan or a comparison; give a run's folder, or the JSON of a result"
    return _KINDS.get(str(top.get("kind")))
