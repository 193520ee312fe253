"""The backend for the user's own `cirq.Sampler`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import cirq
import numpy as np
from pydantic import JsonValue

from pied_core.circuits import Circuit
from pied_core.devices import Listing, count_bits
from pied_core.plugins import (
    Floats,
    Integers,
    JobLimits,
    Program,
    is_local_simulator,
    require_memory,
    sdk_errors,
    stated_limits,
)

from .backend import ChipBackend
from .chips.cirq_chip import CirqChip
from .chips.opening import chip_of
from .noise_probes import noise_warnings
from .simulators import OwnSimulatorProgram
from .to_cirq import KEY, TIME, line_circuit

_SIMULATORS = ("cirq", "qsimcirq")
"""The packages whose simulators all run on this computer."""
_SINGLE_PRECISION = 1e-5
_PAID_LIMITS = JobLimits(max_executions=5_000_000, max_circuits=16)
"""The limits of one call to a paid sampler. Google allows 5 million shots in a job.

A call holds few circuits because a sampler returns no results from a call that fails midway.
"""


class SamplerBackend(ChipBackend):
    """The backend that runs circuits on a `cirq.Sampler` that the user gives.

    If the sampler has a device, PIED compiles for that chip's native gates and couplers. Otherwise
    the sampler gets H, RY, RZ and CNOT gates on `LineQubit`s.
    """

    def __init__(self, sampler: Any, options: Mapping[str, object]) -> None:
        super().__init__(None, 0.0, options)
        self._sampler, self.device_modules = sampler, (type(sampler).__module__,)
        processor = getattr(sampler, "processor", None)
        self.device = str(getattr(processor, "processor_id", type(sampler).__name__))
        if _is_ideal(sampler):
            self.abilities |= {"exact"}
            if getattr(sampler, "_dtype", None) != np.complex128:
                self.precision = _SINGLE_PRECISION
            return
        # A sampler takes its seed when it is constructed, and not with each call.
        self.seedable = False
        if not _is_local(sampler):
            self.abilities |= {"paid"}
            self.imitated_limits = stated_limits(sampler, _PAID_LIMITS)

    def compile(self, circuit: Circuit) -> Program:
        return super().compile(circuit) if self.chip else self._unplaced(circuit)

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        # A run that has no facts began with no chip, as on an ion trap in earlier releases.
        return super().recompile(circuit, facts) if facts else self._unplaced(circuit)

    def _unplaced(self, circuit: Circuit) -> Program:
        """Return a program on `LineQubit`s, for a sampler that has no chip to compile for."""
        if "exact" in self.abilities:
            return OwnSimulatorProgram(circuit, self._sampler)
        if "paid" not in self.abilities:
            what = f"A state vector of {circuit.width} qubits"
            require_memory(16 * 2**circuit.width, what, "use a smaller dimension")
        return _SampledProgram(circuit, self._sampler)

    def warnings_for(self, program: Program) -> list[str]:
        return noise_warnings(getattr(_layers(self._sampler)[-1], "noise", None), program)

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterable[Mapping[str, int]]:
        circuits = list(map(self.translate, listings))
        with _sampler_errors(self._sampler):
            results = self._sampler.run_batch(circuits, repetitions=shots)
        for (result,) in results:
            rows, repeats = np.unique(result.measurements[KEY], axis=0, return_counts=True)
            strings = ("".join(map(str, row)) for row in rows.astype(int))
            yield dict(zip(strings, repeats.tolist(), strict=True))

    @cached_property
    def _cirq_chip(self) -> CirqChip | None:
        return chip_of(self._sampler, str(self.device))


class _SampledProgram(Program):
    """A circuit compiled to H, RY, RZ and CNOT gates, which every sampler is expected to run."""

    chunk_size = 16

    def __init__(self, circuit: Circuit, sampler: Any) -> None:
        super().__init__(circuit, line_circuit(Listing.of(circuit)))
        self._sampler = sampler

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        sweep = cirq.Points(TIME.name, np.asarray(times, dtype=float).tolist())
        with _sampler_errors(self._sampler):
            results = self._sampler.run_sweep(self.native, sweep, repetitions=shots)
        return np.array([count_bits(result.measurements[KEY]) for result in results])


def _sampler_errors(sampler: Any) -> Any:
    return sdk_errors(f"The {type(sampler).__name__} failed", "Fix that, or use another sampler.")


def _is_local(sampler: Any) -> bool:
    """Return whether the sampler is one of the SDKs' own simulators, or only wraps one."""
    *wrappers, inner = _layers(sampler)
    return (
        all(is_local_simulator(wrapper, ["cirq_google"]) for wrapper in wrappers)
        and is_local_simulator(inner, _SIMULATORS)
        and isinstance(inner, cirq.SimulatesSamples | cirq.ZerosSampler)
    )


def _layers(sampler: Any) -> list[Any]:
    """Return the sampler and all that it wraps, as a virtual engine wraps a simulator."""
    wrapped = getattr(sampler, "processor", None) or getattr(sampler, "_sampler", None)
    return [sampler, *(_layers(wrapped) if wrapped else ())]


def _is_ideal(sampler: Any) -> bool:
    """Return whether the sampler is a local simulator with no noise and a readable final state."""
    has_state = isinstance(sampler, cirq.Simulator | cirq.DensityMatrixSimulator)
    has_state = has_state or is_local_simulator(sampler, ["qsimcirq"])
    return _is_local(sampler) and has_state and getattr(sampler, "noise", None) == cirq.NO_NOISE
