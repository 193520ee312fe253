"""Prime identification by entanglement dynamics. docs/python-api.md lists what is public."""

from pied_core.analysis.curve import Curve
from pied_core.api import (
    analyze,
    calibrate,
    cancel,
    compare,
    compare_mitigations,
    export,
    list_devices,
    plan,
    poll,
    resume,
    run,
    submit,
)
from pied_core.errors import InputError, PiedError, RunError
from pied_core.export.circuit_files import ExportedFolder
from pied_core.model.calibration import Calibration
from pied_core.model.plan import Plan
from pied_core.model.result import Result
from pied_core.model.submission import Cancellation, Submission
from pied_core.plugins import list_backends
from pied_core.studies.comparison import Comparison
from pied_core.studies.device_list import DeviceTable
from pied_core.studies.mitigation_table import MitigationTable

__all__ = [
    "Calibration",
    "Cancellation",
    "Comparison",
    "Curve",
    "DeviceTable",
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
    "list_devices",
    "plan",
    "poll",
    "resume",
    "run",
    "submit",
]
