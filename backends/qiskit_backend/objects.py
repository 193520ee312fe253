"""The backend for the user's own `BackendV2`. It needs Qiskit, but not Aer or IBM's client."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pied_core.devices import Device, Listing
from pied_core.plugins import Backend, is_local_simulator, sdk_errors, stated_limits

from .backend import QiskitBackend, QiskitChip

# The modules that define the `run` method of a local simulator.
_IBM_FAKES = ("qiskit_ibm_runtime.fake_provider.fake_backend",)
_SEEDED_SIMULATORS = (
    *_IBM_FAKES,
    "qiskit_aer.backends",
    "qiskit.providers.basic_provider",
    "qiskit.providers.fake_provider",
    "qiskit_aqt_provider._offline_sim",
)
_SIMULATORS = (*_SEEDED_SIMULATORS, "iqm.qiskit_iqm.fake_backends.iqm_fake_backend")


def backend_for(thing: Any, options: Mapping[str, object]) -> Backend | None:
    """Return a backend for a Qiskit `BackendV2`, or None for any other object.

    Args:
        thing: What the user gave as `backend=`.
        options: The backend's own options.
    """
    if not isinstance(thing, _loaded("qiskit.providers.backend", "BackendV2")):
        return None
    if isinstance(thing, _loaded("qiskit_ibm_runtime.ibm_backend", "IBMBackend")):
        return QiskitBackend("ibm_NAME", options=options, native=thing)
    # An IBM fake builds its simulator on first use, and the user may then change that one's noise.
    # Before that, its noise is what its target states, which PIED simulates faster by itself.
    if is_local_simulator(thing, _IBM_FAKES, "run") and thing.sim is None:
        return QiskitBackend("fake_NAME", options=options, native=thing)
    return ObjectBackend(thing, options)


class ObjectBackend(QiskitChip):
    """Any `BackendV2`. PIED compiles for its target, and sends the circuits to its `run` method."""

    requires = ("qiskit",)

    def __init__(self, native: Any, options: Mapping[str, object]) -> None:
        super().__init__(options=options)
        self.native, self.device = native, str(native.name)
        self.seedable = _runs_on(native, _SEEDED_SIMULATORS)
        if not _runs_on(native, _SIMULATORS):
            self.abilities = self.abilities | {"paid"}
        self.imitated_limits = stated_limits(native)

    def description(self) -> Device:
        from .devices.description import describe, stated

        delay = stated(self.native, "configuration", "default_rep_delay")
        return describe(self.native, shot_delay=delay)

    def translate(self, listing: Listing) -> Any:
        """Return the Qiskit circuit, transpiled if the target lacks a gate or has resonators."""
        from qiskit import transpile

        from .conversion import to_qiskit

        target = self.native.target
        # A simulator with no coupling map might allocate every idle qubit, so those are left out.
        width = max(listing.qubits) + 1 if self._is_fully_coupled else target.num_qubits
        circuit = to_qiskit(listing, width)
        is_native = all(step.name in target for step in listing.instructions)
        if is_native and not _has_resonators(self.native):
            return circuit
        # Level 0 cancels no gates, so folding survives it.
        return transpile(
            circuit, self.native, optimization_level=0, initial_layout=list(range(width))
        )

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterator[Mapping[str, int]]:
        circuits = list(map(self.translate, listings))
        if not self.seedable:
            yield from self._counts(circuits, shots=shots)
            return
        # A job has one seed, and a point's samples must depend on its own seed alone.
        for circuit, seed in zip(circuits, seeds, strict=True):
            yield from self._counts([circuit], shots=shots, seed_simulator=seed)

    def _counts(self, circuits: list[Any], **options: int) -> list[Mapping[str, int]]:
        with sdk_errors(f"The device {self.device} failed", "Fix that, or choose another device."):
            result = self.native.run(circuits, **options).result()
            counts = [result.get_counts(place) for place in range(len(circuits))]
        # Without the circuit's header, Qiskit leaves out the leading zeros.
        width = circuits[0].num_clbits
        return [{bits.zfill(width): int(seen) for bits, seen in each.items()} for each in counts]

    @property
    def _is_fully_coupled(self) -> bool:
        target = self.native.target
        return any(None in target[name] for name in ("cx", "cz", "ecr") if name in target)


def _has_resonators(native: Any) -> bool:
    """Return whether two-qubit gates go through a resonator, as on IQM's star-shaped chips."""
    asked = getattr(native, "has_resonators", None)
    return bool(asked() if callable(asked) else asked)


def _loaded(module: str, name: str) -> Any:
    """Return a class for `isinstance` without importing it, or () if it was never imported."""
    return getattr(sys.modules.get(module), name, ())


def _runs_on(native: Any, modules: Sequence[str]) -> bool:
    """Return whether the backend, and any simulator inside it, is from one of these modules."""
    return all(is_local_simulator(layer, modules, "run") for layer in _layers(native))


def _layers(native: Any) -> list[Any]:
    """Return the backend, then the simulator to which a fake device passes its circuits."""
    inner = (getattr(native, name, None) for name in ("sim", "simulator", "_sim"))
    return [native, *(each for each in inner if hasattr(each, "run"))]
