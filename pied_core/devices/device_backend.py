"""The base class of a backend for a chip: the vendor describes it, and PIED compiles for it."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from pydantic import JsonValue

from pied_core.circuits import Circuit, Cost, Folding
from pied_core.devices.arrangement import Arrangement, Forecast
from pied_core.devices.channels import Channel, described_noise
from pied_core.devices.compiler import Compiler
from pied_core.devices.device import Device, has_native_zz
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.executed import ExecutedProgram
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.modelled import ModelledProgram
from pied_core.devices.stored_circuit import Compilation, from_facts
from pied_core.devices.stored_cz import StoredCzProgram, stand_in_for
from pied_core.errors import InputError
from pied_core.plugins import Ability, Backend, Program


class DeviceBackend(Backend):
    """A backend whose device has couplers and native gates.

    A subclass must define `description`. That is enough for PIED to simulate the chip with its
    stated errors. To run real shots, also define `execute` or `queue`.

    Attributes:
        is_model: Whether PIED simulates the device, with the noise that `noisy_steps` gives. With
            None, PIED simulates the device unless the backend defines `execute` or its `abilities`
            include "remote".
        prefers_router: Whether `route` chooses the qubits even for a circuit that needs no routing.
            This applies only to a single copy with no twirling and no `--qubits`.
    """

    abilities: frozenset[Ability] = frozenset({"folding"})
    is_model: bool | None = None
    prefers_router: bool = False

    @abstractmethod
    def description(self) -> Device | None:
        """Return the chip's qubits, couplers, native gates and errors as a `Device`.

        If the backend has no chip to describe, return None and also override `compile`.
        """

    def translate(self, listing: Listing) -> Any:
        """Convert native gates into the SDK's own circuit, which users get as `program.native`.

        Args:
            listing: Native gates on the device's qubits, whose angles may depend on the time t.
        """
        return listing

    def route(
        self, listing: Listing, device: Device, start: Mapping[int, int]
    ) -> Iterable[Listing]:
        """Call the SDK's router on a circuit that needs SWAPs to fit the chip's couplers.

        Args:
            listing: Standard gates on the qubits 0, 1, 2 and so on.
            device: The part of the chip that may be used.
            start: A suggested initial layout, from the circuit's qubits to the device's qubits.
                It is empty if no layout was found.

        Returns:
            Candidate circuits on the device's qubits, with every two-qubit gate on a coupler. PIED
                rewrites them in native gates and keeps the one with the least error. PIED may
                need only the first few candidates, so yield them one by one.
        """
        return ()

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterable[Mapping[str, int]]:
        """Run circuits of native gates on the device or on the SDK's simulator.

        Args:
            listings: The circuits, in which every angle is a number within the device's range.
                There are at most `imitated_limits.max_circuits` of them.
            shots: The shots for each circuit, at most `imitated_limits.max_shots`.
            seeds: One seed for each circuit, which only a simulator needs.

        Returns:
            For each circuit, how often each bit string was read. The first digit of a string is the
                first qubit of `listing.measured`.
        """
        raise NotImplementedError(f"{type(self).__name__} does not define `execute`")

    def noisy_steps(self, listing: Listing) -> Iterable[Instruction | Channel]:
        """Add noise channels to a circuit, for a device that PIED simulates.

        By default each gate is followed by the depolarising and relaxation that the description
        implies. If you override this method, put a two-qubit channel after each two-qubit gate,
        because twirling is simulated by averaging those channels.

        Args:
            listing: The native gates of one copy of the circuit. On a machine whose main gate is
                `rzz` or `rxx`, the time t is already bound, so the noise may depend on the angles.

        Returns:
            The gates with channels between them, and channels for readout error at the end.
        """
        return described_noise(listing, self._described)

    def cost_as_run(self, cost: Cost) -> Cost:
        """Return a circuit's cost, corrected for how the device really runs the gates.

        Override this if one gate of the chip's `description` runs as several gates on the device.

        Args:
            cost: The cost in the gates of the description. By default it is returned as it is.
        """
        return cost

    def model_class(self) -> type[ModelledProgram]:
        """Return the class that simulates the device. A subclass may draw shots in its own way."""
        return ModelledProgram

    def twirl_clash(self) -> str | None:
        """Return the backend option, as the user typed it, that rules out twirling, or None."""
        return None

    def lean_options(self) -> dict[str, JsonValue]:
        """Return the backend options that `--preset lean` sets, with their values.

        An option that the user has given keeps the user's value.
        """
        return {}

    @cached_property
    def chip(self) -> Device | None:
        """The result of `description`, which is called once, when it is first needed."""
        return self.description()

    @property
    def noiseless(self) -> bool:
        return super().noiseless and self.chip is None

    def compile(self, circuit: Circuit) -> Program:
        """Compile one copy of a circuit for the chip, with no twirling.

        Args:
            circuit: The circuit to compile.
        """
        return self.arrange(circuit, Arrangement())

    def arrange(self, circuit: Circuit, arrangement: Arrangement) -> DeviceProgram:
        """Compile copies of a circuit onto the qubits with the least expected error.

        Args:
            circuit: The circuit to compile.
            arrangement: The number of copies, the number of twirls and the qubits allowed.
        """
        if arrangement.twirl and (clash := self.twirl_clash()):
            raise InputError(
                f"Twirling does not work with {clash}; leave it out, or give --twirl 0."
            )
        compiler = self._compiler(arrangement.qubits)
        is_plain = arrangement == Arrangement() and not has_native_zz(self._described)
        if self.prefers_router and is_plain:
            placed = compiler.leave_to_router(circuit)
        else:
            placed = compiler.place(circuit, arrangement.copies)
        chip = self._described
        made = Compilation.of(
            placed.listings, arrangement.twirl, placed.strategy, chip, has_native_zz(chip)
        )
        return self._program(circuit, made)

    def forecast(self, circuit: Circuit, qubits: Sequence[int] | None = None) -> Forecast:
        """Quickly predict the noise and the cost of running copies of a circuit side by side.

        The prediction puts copies on the chip for as long as a further copy adds to the total
        signal. If `arrange` is asked for fewer copies, say k, its copies keep at least as much of
        the ideal signal as the best k copies of this prediction.

        Args:
            circuit: The circuit to predict for.
            qubits: The qubits of the device that may be used. With None, all of them may.
        """
        dampings, described = self._compiler(qubits).forecast(circuit)
        cost = self.cost_as_run(described)
        return Forecast(dampings, cost.seconds_per_shot, cost.two_qubit_gates, cost)

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        """Rebuild a stored program (a compiled circuit) with exactly its original gates and qubits.

        Args:
            circuit: The circuit that was compiled.
            facts: What `facts()` of the original program returned.
        """
        if self.chip is None:
            return super().recompile(circuit, facts)
        if "remote" in self.abilities and (stand_in := stand_in_for(facts, self.chip)):
            return StoredCzProgram(circuit, from_facts(facts, circuit, stand_in), stand_in, self)
        return self._program(circuit, from_facts(facts, circuit, self.chip))

    def fold(self, program: Program, folding: Folding) -> Program:
        """Amplify a compiled circuit's noise by folding its native gates, on the same qubits.

        Args:
            program: A program that this backend compiled.
            folding: The noise scale and the method of folding.
        """
        if isinstance(program, DeviceProgram):
            return program.folded(folding)
        return super().fold(program, folding)

    @property
    def _described(self) -> Device:
        if self.chip is None:
            raise InputError(
                f"{self.label} is not a chip, so it has no copies, twirls or qubits to choose; "
                "leave those out, or choose another device (see `pied backends`)."
            )
        return self.chip

    @cached_property
    def _compilers(self) -> dict[tuple[int, ...] | None, Compiler]:
        return {}

    def _compiler(self, qubits: Sequence[int] | None) -> Compiler:
        key = None if qubits is None else tuple(qubits)
        if key not in self._compilers:
            router = self.route if self._overrides("route") else None
            self._compilers[key] = Compiler(self._described, key, router)
        return self._compilers[key]

    def _program(self, circuit: Circuit, compilation: Compilation) -> DeviceProgram:
        kind: type[DeviceProgram]
        if "remote" in self.abilities:
            kind = DeviceProgram
        elif not self.is_model and self._overrides("execute"):
            kind = ExecutedProgram
        elif self.is_model is False or "paid" in self.abilities:
            raise InputError(
                f"{self.label} cannot run shots, and is not a model that PIED could simulate; "
                "define `execute` in its backend."
            )
        else:
            kind = self.model_class()
        return kind(circuit, compilation, self._described, self)

    def _overrides(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(DeviceBackend, method)
