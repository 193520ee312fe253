"""Prime identification by entanglement dynamics. docs/python-api.md lists what is public."""

from pied_core.analysis.curve import Curve
from pied_core.api import (
    analyze,
    calibrate,
    cancel,
    compare,
    compare_mitigations,
    export,
    plan,
    poll,
    resume,
    run,
    submit,
)
from pied_core.errors import InputError, PiedError, RunError
from pied_core.evaluation.mitigation_comparison import MitigationTable
from pied_core.export.circuit_files import ExportedFolder
from pied_core.model.calibration import Calibration
from pied_core.model.comparison import Comparison
from pied_core.model.plan import Plan
from pied_core.model.result import Result
from pied_core.model.submission import Cancellation, Submission
from pied_core.plugins import list_backends

__all__ = [
    "Calibration",
    "Cancellation",
    "Comparison",
    "Curve",
    "ExportedFolder",
    "InputError",
    "MitigationTable",
    "PiedError",
    "Plan",
    "Result",
    "RunError",
    "Submission",
    "analyze",
    "calibrate",
    "cancel",
    "compare",
    "compare_mitigations",
    "export",
    "list_backends",
    "plan",
    "poll",
    "resume",
    "run",
    "submit",
]
