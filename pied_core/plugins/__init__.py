"""The classes and functions with which a backend is written. Circuits are in `circuits`."""

from pied_core.arrays import Complexes, Floats, Integers
from pied_core.errors import InputError, RunError
from pied_core.plugins.backend import Ability, Backend, BackendOptions
from pied_core.plugins.failures import sdk_errors
from pied_core.plugins.hooks import Register, hookimpl
from pied_core.plugins.local_simulators import is_local_simulator
from pied_core.plugins.memory import require_memory
from pied_core.plugins.noise_coverage import ignored_noise
from pied_core.plugins.prices import Bill, Prices
from pied_core.plugins.program import Program
from pied_core.plugins.queue import (
    Account,
    JobLimits,
    JobQueue,
    JobState,
    JobStatus,
    Sweep,
    TransientError,
    patiently,
)
from pied_core.plugins.registry import BackendInfo, list_backends, open_backend
from pied_core.plugins.sampling import derive_seed
from pied_core.plugins.schedule import state_with_hours
from pied_core.plugins.sdk_limits import stated_limits

__all__ = [
    "Ability",
    "Account",
    "Backend",
    "BackendInfo",
    "BackendOptions",
    "Bill",
    "Complexes",
    "Floats",
    "InputError",
    "Integers",
    "JobLimits",
    "JobQueue",
    "JobState",
    "JobStatus",
    "Prices",
    "Program",
    "Register",
    "RunError",
    "Sweep",
    "TransientError",
    "derive_seed",
    "hookimpl",
    "ignored_noise",
    "is_local_simulator",
    "list_backends",
    "open_backend",
    "patiently",
    "require_memory",
    "sdk_errors",
    "state_with_hours",
    "stated_limits",
]
