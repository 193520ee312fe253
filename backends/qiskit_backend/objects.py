"""The backend for the user's own `BackendV2`. It needs Qiskit, but not Aer or IBM's client."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pied_core.devices import Device, Listing
from pied_core.plugins import Backend, JobLimits, sdk_errors

from .backend import QiskitBackend, QiskitChip

_IBM_FAKE = ("qiskit_ibm_runtime.fake_provider.fake_backend", "FakeBackendV2")
_SEEDED_SIMULATORS = (
    _IBM_FAKE,
    ("qiskit_aer.backends.aerbackend", "AerBackend"),
    ("qiskit_aer.backends.aer_simulator", "AerSimulator"),
    ("qiskit.providers.basic_provider.basic_simulator", "BasicSimulator"),
    ("qiskit.providers.fake_provider.generic_backend_v2", "GenericBackendV2"),
)
_UNSEEDED_SIMULATORS = (("iqm.qiskit_iqm.fake_backends.iqm_fake_backend", "IQMFakeBackend"),)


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
    if _runs_as(thing, _IBM_FAKE) and thing.sim is None:
        return QiskitBackend("fake_NAME", options=options, native=thing)
    return ObjectBackend(thing, options)


class ObjectBackend(QiskitChip):
    """Any `BackendV2`. PIED compiles for its target, and sends the circuits to its `run` method."""

    requires = ("qiskit",)

    def __init__(self, native: Any, options: Mapping[str, object]) -> None:
        from .devices.description import stated

        super().__init__(options=options)
        self.native, self.device = native, str(native.name)
        self.seedable = _runs_as(native, *_SEEDED_SIMULATORS)
        if not (self.seedable or _runs_as(native, *_UNSEEDED_SIMULATORS)):
            self.abilities = self.abilities | {"paid"}
        allowed = getattr(native.options, "validator", {}).get("shots")
        most_shots = (
            getattr(native, "max_shots", None),
            stated(native, "configuration", "max_shots"),
            max(allowed) if isinstance(allowed, tuple | list) else None,
        )
        self.imitated_limits = JobLimits(
            max_shots=min((int(most) for most in most_shots if most), default=None),
            max_circuits=native.max_circuits or None,
        )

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


def _runs_as(thing: Any, *simulators: tuple[str, str]) -> bool:
    """Return whether the object is one of these simulators, and has not replaced its `run`."""
    kinds = [kind for simulator in simulators if isinstance(thing, kind := _loaded(*simulator))]
    return any(getattr(thing.run, "__func__", None) is kind.run for kind in kinds)
