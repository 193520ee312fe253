"""A circuit compiled for particular qubits of a device, ready to be twirled, folded and run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import JsonValue

from pied_core.arrays import Floats, Integers
from pied_core.circuits import Circuit, Cost, Folding
from pied_core.devices.angle_range import RangedListing
from pied_core.devices.bit_counts import count_bits, count_strings
from pied_core.devices.channels import Channel
from pied_core.devices.device import Device
from pied_core.devices.expectation import first_broken
from pied_core.devices.gates import ROTATIONS
from pied_core.devices.instructions import Instruction, Listing, side_by_side
from pied_core.devices.native_cost import native_cost
from pied_core.devices.native_folding import fold_listing
from pied_core.devices.simulator import simulate
from pied_core.devices.stored_circuit import Compilation, to_facts
from pied_core.devices.twirling import twirl_listing
from pied_core.errors import InputError, RunError
from pied_core.plugins import JobLimits, Program, derive_seed

_Number = TypeVar("_Number", np.float64, np.int64)


class Vendor(Protocol):
    """The methods of `DeviceBackend` that a `DeviceProgram` calls. See `DeviceBackend`."""

    imitated_limits: JobLimits | None

    @property
    def abilities(self) -> frozenset[str]: ...

    @property
    def chip(self) -> Device | None: ...

    def translate(self, listing: Listing) -> Any: ...

    def cost_as_run(self, cost: Cost) -> Cost: ...

    def _overrides(self, method: str) -> bool: ...

    def noisy_steps(self, listing: Listing) -> Iterable[Instruction | Channel]: ...

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterable[Mapping[str, int]]: ...


class DeviceProgram(Program):
    """A circuit in native gates on a device's qubits, with the time t left symbolic.

    A `DeviceBackend` returns one from `compile` and `arrange`. If several copies of the circuit run
    side by side on the chip, samples and probabilities have the shape (times, copies, outcomes).

    Attributes:
        backend: The backend that compiled the circuit.
        device: The description of the whole device.
        listings: The native gates of each copy, the best copy first.
        dampings: For each copy, the fraction of the ideal signal that was expected, at compile
            time, to survive the device's errors.
    """

    def __init__(
        self, circuit: Circuit, compilation: Compilation, device: Device, backend: Vendor
    ) -> None:
        # Program.__init__ is not called, so that the SDK's circuit is built only if it is needed.
        self.circuit, self.device = circuit, device
        self._compilation, self.backend = compilation, backend
        self.listings = tuple(map(self._ranged, compilation.listings))
        self.dampings = compilation.dampings
        self.copies, self.twirl = len(self.listings), compilation.twirl

    @cached_property
    def layout(self) -> tuple[tuple[int, ...], ...]:  # type: ignore[override]
        """The device's qubits that each copy of the circuit uses."""
        return tuple(tuple(listing.qubits) for listing in self.listings)

    @cached_property
    def listing(self) -> Listing:
        """All side-by-side copies as one circuit. The first copy's bits are most significant."""
        return self._ranged(side_by_side(self.listings))

    @cached_property
    def native(self) -> Any:
        """The compiled circuit, with all its copies, as a circuit object of the vendor's SDK.

        Its `rzz` and `rxx` angles are not reduced to the range that the device accepts. For a
        circuit whose angles are in range, use `listing.at(t)`.
        """
        return self.backend.translate(self.listing)

    def cost(self) -> Cost:
        """Return the qubits, gates, depth and duration of the native circuit."""
        return self._cost

    def facts(self) -> dict[str, JsonValue]:
        """Return the native gates as JSON, from which `recompile` rebuilds this program."""
        return to_facts(self._compilation, self.device)

    def folded(self, folding: Folding) -> Self:
        """Return the compiled circuit with its noise amplified by folding, on the same qubits.

        Args:
            folding: The noise scale and the method of folding.
        """
        made, device = self._compilation, self.device
        listings = tuple(
            fold_listing(listing, folding, device, native_zz=made.native_zz)
            for listing in self.listings
        )
        folded = Compilation.of(listings, self.twirl, made.strategy, device, made.native_zz)
        return self._with(replace(folded, calibration_date=made.calibration_date, is_folded=True))

    def twirled(self, seed: int) -> Self:
        """Return one randomly Pauli-twirled version of the compiled circuit.

        The result's `twirl` attribute is 0, so it is not twirled again when it runs.

        Args:
            seed: The seed that fixes the random Paulis.
        """
        listings = tuple(
            twirl_listing(
                listing,
                self.device,
                derive_seed(seed, copy),
                reverse_angles=self._compilation.native_zz,
                keep_pulses=self._compilation.keeps_pulses,
            )
            for copy, listing in enumerate(self.listings)
        )
        return self._with(replace(self._compilation, listings=listings, twirl=0))

    def ideal_probabilities(self, times: Floats) -> Floats:
        """Simulate the native gates with no noise, and return the outcome probabilities.

        Args:
            times: The values of t. Each gets one row of the result.
        """
        return self._by_copy([simulate(c.instructions, c.measured, times) for c in self.listings])

    def count(self, counts: Mapping[str, int]) -> Integers:
        """Convert counts by bit string into an array of counts for each copy of the circuit.

        Args:
            counts: How often each bit string was read, in the bit order of `listing.measured`.
        """
        return self._checked(count_strings(counts, self.copies))

    def count_bits(self, bits: ArrayLike) -> Integers:
        """Convert the bits of each shot into an array of counts for each copy of the circuit.

        Args:
            bits: One row for each shot, in the bit order of `listing.measured`.
        """
        return self._checked(count_bits(bits, self.copies))

    def require_working(self, device: Device | None = None) -> None:
        """Raise `InputError` if the circuit uses a gate or a measurement marked as broken.

        Args:
            device: A newer description of the device to check against, in place of `self.device`.
        """
        device = device or self.device
        if step := first_broken(self.listing, device):
            part = "the coupler between qubits" if step.is_two_qubit else "qubit"
            raise InputError(
                f"This run uses {part} {' and '.join(map(str, sorted(step.qubits)))} of "
                f"{device.name}, whose {step.name} is marked as broken; resume it when that "
                "has been repaired, or start a new run, which will avoid it."
            )

    @cached_property
    def _cost(self) -> Cost:
        native_zz = self._compilation.native_zz
        gets_paulis = bool(self.twirl) or isinstance(self.listing, RangedListing)
        cost = native_cost(self.listings, self.device, native_zz=native_zz, gets_paulis=gets_paulis)
        return self.backend.cost_as_run(cost)

    def _ranged(self, listing: Listing) -> Listing:
        """Wrap a circuit so that `at(t)` brings its RZZ and RXX angles into range, if needed."""
        made = self._compilation
        has_range = made.native_zz or self.device.angle_range
        if has_range and any(step.name in ROTATIONS for step in listing.instructions):
            return RangedListing(
                listing.instructions, listing.measured, self.device, made.keeps_pulses
            )
        return listing

    def _with(self, compilation: Compilation) -> Self:
        return type(self)(self.circuit, compilation, self.device, self.backend)

    def _by_copy(self, rows: Sequence[NDArray[_Number]]) -> NDArray[_Number]:
        return np.stack(rows, axis=1) if self.copies > 1 else rows[0]

    def _checked(self, counts: Integers) -> Integers:
        if counts.shape[-1] != self.circuit.outcomes:
            raise RunError(
                f"The device gave {self.copies * (counts.shape[-1].bit_length() - 1)} bits a shot "
                f"and the circuit measures {len(self.listing.measured)} qubits; have the backend "
                "return those of `listing.measured` alone."
            )
        return counts
