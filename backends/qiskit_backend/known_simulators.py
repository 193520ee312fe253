"""Recognise the `BackendV2` objects that are local simulators. Any other may cost money."""

from collections.abc import Collection
from typing import Any

from pied_core.plugins import is_local_simulator

# The modules that define the `run` method of a local simulator.
IBM_FAKES = ("qiskit_ibm_runtime.fake_provider.fake_backend",)
SEEDED_SIMULATORS = (
    *IBM_FAKES,
    "qiskit_aer.backends",
    "qiskit.providers.basic_provider",
    "qiskit.providers.fake_provider",
    "qiskit_aqt_provider._offline_sim",
)
SIMULATORS = (*SEEDED_SIMULATORS, "iqm.qiskit_iqm.fake_backends.iqm_fake_backend")


def runs_on(native: Any, modules: Collection[str]) -> bool:
    """Return whether a backend, and any simulator inside it, is defined in one of `modules`.

    Args:
        native: The `BackendV2`.
        modules: The modules or packages that define known simulators.
    """
    return all(is_local_simulator(layer, modules, "run") for layer in layers(native))


def layers(native: Any) -> list[Any]:
    """Return a backend, and then the simulator to which it passes its circuits, if it has one.

    Args:
        native: The `BackendV2`.
    """
    inner = (getattr(native, name, None) for name in ("sim", "simulator", "_sim"))
    return [native, *(each for each in inner if hasattr(each, "run"))]
