"""The backend for the user's own `BackendV2`. It needs Qiskit, but not Aer or IBM's client."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pied_core.devices import Device, Listing
from pied_core.plugins import Backend, Program, is_local_simulator, sdk_errors, stated_limits

from .aer_noise_model import noise_warnings, noisy_names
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
    # Until an IBM fake has a simulator or a noise model, which the user may have changed, its
    # noise is what its target states. PIED simulates that faster by itself.
    is_ibm_fake = is_local_simulator(thing, _IBM_FAKES, "run")
    if is_ibm_fake and thing.sim is None and _noise_model(thing) is None:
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
        self._noise_model = _noise_model(native)

    def description(self) -> Device:
        from .devices.description import describe, stated

        delay = stated(self.native, "configuration", "default_rep_delay")
        return describe(self.native, shot_delay=delay, noisy=noisy_names(self._noise_model))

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

    def warnings_for(self, program: Program) -> list[str]:
        return noise_warnings(self._noise_model, program)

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
        # On its first run, a fake device builds a simulator, and overwrites the user's noise model.
        if self._noise_model is not None and hasattr(self.native, "_setup_sim"):
            if len(_layers(self.native)) == 1:
                self.native._setup_sim()
            self.native.set_options(noise_model=self._noise_model)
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


def _noise_model(native: Any) -> Any:
    """Return the Aer noise model that is set on the backend or on its simulator, or None."""
    models = (getattr(layer.options, "noise_model", None) for layer in _layers(native))
    return next((model for model in models if hasattr(model, "noise_instructions")), None)


def _layers(native: Any) -> list[Any]:
    """Return the backend, then the simulator to which a fake device passes its circuits."""
    inner = (getattr(native, name, None) for name in ("sim", "simulator", "_sim"))
    return [native, *(each for each in inner if hasattr(each, "run"))]
