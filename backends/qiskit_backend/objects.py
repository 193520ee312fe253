"""The backend for the user's own `BackendV2`. It needs Qiskit, but not Aer or IBM's client."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from pydantic import JsonValue
from qiskit import transpile
from qiskit.circuit.library import UnitaryGate, iSwapGate

from pied_core.circuits import Angle, Circuit, Cost
from pied_core.devices import Device, Instruction, Listing, Quality
from pied_core.plugins import InputError, Program, sdk_errors, stated_limits

from .aer_noise_model import noise_model_of, noise_warnings, noisy_names, restore_noise_model
from .backend import QiskitChip
from .conversion import to_qiskit
from .devices.description import describe, stated
from .devices.target_gates import OTHER_ENTANGLERS, TargetGate, target_gates
from .known_simulators import SEEDED_SIMULATORS, SIMULATORS, runs_on

_NOT_PULSES = {"rz", "u1", "p", "z", "s", "sdg", "t", "tdg", "measure"}


class ObjectBackend(QiskitChip):
    """The backend that runs circuits on any Qiskit `BackendV2` that the user gives.

    PIED compiles for that object's target, and sends the circuits to its `run` method.

    Args:
        native: The user's `BackendV2`.
        options: Must be empty, since options are set on the object itself.
        without: Gates of the target that are not to be used, by PIED's names for them.
    """

    requires = ("qiskit",)

    def __init__(
        self, native: Any, options: Mapping[str, object], without: Collection[str] = ()
    ) -> None:
        super().__init__(options=options)
        self.native, self.device = native, str(native.name)
        self.device_modules = (type(native).__module__,)
        self.seedable = runs_on(native, SEEDED_SIMULATORS)
        if not runs_on(native, SIMULATORS):
            self.abilities = self.abilities | {"paid"}
        self.imitated_limits = stated_limits(native)
        self._noise_model, self._without = noise_model_of(native), without

    def description(self) -> Device:
        delay = stated(self.native, "configuration", "default_rep_delay")
        noisy = noisy_names(self._noise_model)
        device = describe(self.native, shot_delay=delay, noisy=noisy, without=self._without)
        if "cz" in self._gates or "cz" not in device.gates or not device.gates["cz"]:
            return device
        # The CZ stands for several of the target's gates, and has the errors of them all.
        repeats, _ = self._size_as_run(Instruction("cz", next(iter(device.gates["cz"]))))
        stand_ins = {
            pair: Quality(error and 1 - (1 - error) ** repeats, seconds and seconds * repeats)
            for pair, (error, seconds) in device.gates["cz"].items()
        }
        return replace(device, gates={**device.gates, "cz": stand_ins})

    def cost_as_run(self, cost: Cost) -> Cost:
        gates, pulses_in_cz = self._stand_in_sizes.get("cz", (1, 0))
        _, pulses_in_sx = self._stand_in_sizes.get("sx", (0, 1))
        pulses = pulses_in_sx * (cost.pulses or 0) + pulses_in_cz * cost.two_qubit_gates
        return replace(cost, two_qubit_gates=gates * cost.two_qubit_gates, pulses=pulses)

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        stored = facts.get("gate_counts")
        is_foreign = isinstance(stored, dict) and stored.keys() - self._described.gates.keys()
        if is_foreign and not self._without:
            # Earlier releases did not compile to these gates, and a run keeps its circuit.
            earlier = ObjectBackend(self.native, {}, OTHER_ENTANGLERS | {"gpi", "gpi2"})
            return earlier.recompile(circuit, facts)
        return super().recompile(circuit, facts)

    def translate(self, listing: Listing) -> Any:
        """Return the Qiskit circuit, transpiled if the target lacks a gate or has resonators."""
        # A simulator with no coupling map might allocate every idle qubit, so those are left out.
        width = self.native.target.num_qubits if self._has_couplers else max(listing.qubits) + 1
        is_native = all(step.name in self._gates for step in listing.instructions)
        if noisy_names(self._noise_model) & {"h", "sx"} == {"h"}:
            listing = _with_hadamards(listing)
        own = {name: gate.with_angles for name, gate in self._gates.items() if gate.is_vendors}
        circuit = to_qiskit(listing, width, own)
        if is_native and not _has_resonators(self.native):
            return circuit
        what = f"Qiskit cannot translate PIED's gates for {self.device}"
        with sdk_errors(what, "Choose another device.", InputError):
            # Level 0 cancels no gates, so folding survives it.
            return transpile(
                circuit, self.native, optimization_level=0, initial_layout=list(range(width))
            )

    def warnings_for(self, program: Program) -> list[str]:
        return noise_warnings(self._noise_model, program)

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterator[Mapping[str, int]]:
        restore_noise_model(self.native, self._noise_model)
        circuits = list(map(self.translate, listings))
        if not self.seedable:
            yield from self._counts(circuits, shots=shots)
            return
        # A job has one seed, and a point's samples must depend on its own seed alone.
        for circuit, seed in zip(circuits, seeds, strict=True):
            yield from self._counts([_for_aer(circuit)], shots=shots, seed_simulator=seed)

    def _counts(self, circuits: list[Any], **options: int) -> list[Mapping[str, int]]:
        with sdk_errors(f"The device {self.device} failed", "Fix that, or choose another device."):
            result = self.native.run(circuits, **options).result()
            counts = [result.get_counts(place) for place in range(len(circuits))]
        # Without the circuit's header, Qiskit leaves out the leading zeros.
        width = circuits[0].num_clbits
        return [{bits.zfill(width): int(seen) for bits, seen in each.items()} for each in counts]

    @cached_property
    def _gates(self) -> dict[str, TargetGate]:
        return target_gates(self.native.target)

    @cached_property
    def _has_couplers(self) -> bool:
        return self.native.target.build_coupling_map() is not None

    @cached_property
    def _stand_in_sizes(self) -> dict[str, tuple[int, int]]:
        """For a CZ or SX that the target lacks, how many two-qubit gates and pulses replace it."""
        described = self._described.gates
        return {
            name: self._size_as_run(Instruction(name, next(iter(described[name]))))
            for name in described.keys() & {"cz", "sx"} - self._gates.keys()
        }

    def _size_as_run(self, step: Instruction) -> tuple[int, int]:
        """Return the number of two-qubit gates and of pulses into which a gate is translated."""
        circuit = self.translate(Listing((step,), step.qubits))
        sizes = [len(each.qubits) for each in circuit.data if each.name not in _NOT_PULSES]
        return sizes.count(2), sizes.count(1)


def _with_hadamards(listing: Listing) -> Listing:
    """Write each SX as an H between Z rotations, for a noise model that has errors only for H."""
    steps: list[Instruction] = []
    for step in listing.instructions:
        turn = Instruction("rz", step.qubits, (Angle(-math.pi / 2),))
        steps += [turn, Instruction("h", step.qubits), turn] if step.name == "sx" else [step]
    return Listing(tuple(steps), listing.measured)


def _for_aer(circuit: Any) -> Any:
    """Replace each iSWAP, which Aer lacks, by its matrix.

    The matrix is labelled "iswap", so that a noise model still applies the gate's errors.
    """
    if "iswap" in circuit.count_ops():
        matrix = UnitaryGate(iSwapGate(), label="iswap")
        steps = list(circuit.data)
        circuit.data = [s.replace(operation=matrix) if s.name == "iswap" else s for s in steps]
    return circuit


def _has_resonators(native: Any) -> bool:
    """Return whether two-qubit gates go through a resonator, as on IQM's star-shaped chips."""
    asked = getattr(native, "has_resonators", None)
    return bool(asked() if callable(asked) else asked)
