"""The user's own `cirq.Sampler` as a backend."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import cirq
import numpy as np

from pied_core.circuits import Circuit, lower
from pied_core.devices import Listing, count_bits
from pied_core.plugins import Floats, Integers, JobLimits, Program, RunError, require_memory

from .backend import ChipBackend
from .chips.chip import Chip
from .chips.opening import chip_of
from .programs import OwnSimulatorProgram
from .translation import KEY, TIME, translate

_SINGLE_PRECISION = 1e-5
_PAID_LIMITS = JobLimits(max_executions=5_000_000, max_circuits=16)
"""The shots are Google's limit for a job. A sampler returns nothing of a call that fails midway,
so a call holds few circuits."""


class SamplerBackend(ChipBackend):
    """A sampler that tells its device runs native gates on it, and any other runs plain gates."""

    def __init__(self, sampler: Any, options: Mapping[str, object]) -> None:
        super().__init__(None, 0.0, options)
        self._sampler = sampler
        processor = getattr(sampler, "processor", None)
        self.device = str(getattr(processor, "processor_id", type(sampler).__name__))
        if _is_ideal(sampler):
            self.abilities |= {"exact"}
            if getattr(sampler, "_dtype", None) != np.complex128:
                self.precision = _SINGLE_PRECISION
            return
        # A sampler takes no seed with a call.
        self.seedable = False
        if not _is_local(sampler):
            self.abilities |= {"paid"}
            self.imitated_limits = _PAID_LIMITS

    def compile(self, circuit: Circuit) -> Program:
        if self.chip:
            return super().compile(circuit)
        if "exact" in self.abilities:
            return OwnSimulatorProgram(circuit, self._sampler)
        if "paid" not in self.abilities:
            what = f"A state vector of {circuit.width} qubits"
            require_memory(16 * 2**circuit.width, what, "use a smaller dimension")
        return _SampledProgram(circuit, self._sampler)

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterable[Mapping[str, int]]:
        circuits = list(map(self.translate, listings))
        for (result,) in _ask(self._sampler, "run_batch", circuits, repetitions=shots):
            rows, repeats = np.unique(result.measurements[KEY], axis=0, return_counts=True)
            strings = ("".join(map(str, row)) for row in rows.astype(int))
            yield dict(zip(strings, repeats.tolist(), strict=True))

    @cached_property
    def _cirq_chip(self) -> Chip | None:
        return chip_of(self._sampler, str(self.device))


class _SampledProgram(Program):
    """The lowered circuit on `LineQubit`s, whose gates every sampler can be expected to know."""

    chunk_size = 16

    def __init__(self, circuit: Circuit, sampler: Any) -> None:
        super().__init__(circuit, translate(replace(circuit, operations=lower(circuit)), 0.0))
        self._sampler = sampler

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        sweep = cirq.Points(TIME.name, np.asarray(times, dtype=float).tolist())
        results = _ask(self._sampler, "run_sweep", self.native, sweep, repetitions=shots)
        return np.array([count_bits(result.measurements[KEY]) for result in results])


def _ask(sampler: Any, method: str, *arguments: Any, repetitions: int) -> Any:
    try:
        return getattr(sampler, method)(*arguments, repetitions=repetitions)
    except Exception as error:
        # A sampler may raise anything: for a gate that it lacks, a lost connection, a missing key.
        reason = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise RunError(
            f"The {type(sampler).__name__} failed ({reason}). Mend that, or use another sampler."
        ) from error


def _package_of(thing: object) -> str:
    return type(thing).__module__.partition(".")[0]


def _is_local(sampler: Any) -> bool:
    """Only the SDKs' own classes are known to cost nothing. A subclass may send its work away."""
    if _package_of(sampler) not in ("cirq", "qsimcirq", "cirq_google"):
        return False
    if isinstance(sampler, cirq.SimulatesSamples | cirq.ZerosSampler):
        return True
    # A virtual engine wraps a simulator in a validating sampler, a processor and a sampler.
    wrapped = getattr(sampler, "processor", None) or getattr(sampler, "_sampler", None)
    return wrapped is not None and _is_local(wrapped)


def _is_ideal(sampler: Any) -> bool:
    """Whether it is a local simulator with no noise, whose final state can be read."""
    has_state = isinstance(sampler, cirq.Simulator | cirq.DensityMatrixSimulator)
    has_state = has_state or _package_of(sampler) == "qsimcirq"
    return _is_local(sampler) and has_state and getattr(sampler, "noise", None) == cirq.NO_NOISE
