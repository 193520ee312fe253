"""A model of an IBM processor that is much worse than its calibration says."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pied_core.devices import (
    Channel,
    Device,
    DeviceBackend,
    Instruction,
    Listing,
    Quality,
)
from pied_core.devices.channels import described_noise
from pied_core.plugins import open_backend

_WEAR = 2
_SPOILED_SHARE = 0.08
_SPOILED_WEAR = 10
# At this error a measurement is a coin toss, so wear takes no error past it.
_WORST_ERROR = 0.5


class WornChip(DeviceBackend):
    """One of IBM's models with twice its stated errors, and 10 times on 8% of its qubits.

    Args:
        device: The model, such as fake_kingston.
        seed: Chooses the qubits that are spoiled.
        honest: Whether the planner is given the real errors instead of the stated ones.
    """

    name = "worn"

    def __init__(self, device: str, seed: int, *, honest: bool = False) -> None:
        super().__init__()
        model = open_backend("qiskit", device)
        assert isinstance(model, DeviceBackend)
        assert model.chip
        self.imitated_limits = model.imitated_limits
        self._real = _worn(model.chip, seed)
        self._stated = self._real if honest else model.chip

    def description(self) -> Device:
        return self._stated

    def noisy_steps(self, listing: Listing) -> Iterable[Instruction | Channel]:
        return described_noise(listing, self._real)


def _worn(chip: Device, seed: int) -> Device:
    count = round(_SPOILED_SHARE * len(chip.qubits))
    spoiled = set(np.random.default_rng(seed).choice(chip.qubits, count, replace=False).tolist())

    def wear(qubits: Iterable[int]) -> int:
        return _WEAR if spoiled.isdisjoint(qubits) else _SPOILED_WEAR

    def worn(quality: Quality, qubits: Iterable[int]) -> Quality:
        error = quality.error or 0
        return quality._replace(error=max(error, min(wear(qubits) * error, _WORST_ERROR)))

    gates = {
        name: {qubits: worn(quality, qubits) for qubits, quality in places.items()}
        for name, places in chip.gates.items()
    }
    coherence = {q: (t1 / wear([q]), t2 / wear([q])) for q, (t1, t2) in chip.coherence.items()}
    return replace(chip, gates=gates, coherence=coherence)
