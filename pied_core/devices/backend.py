"""The base of a backend for a chip. The vendor describes the chip, and the core compiles for it."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from pydantic import JsonValue

from pied_core.circuits import Circuit, Folding
from pied_core.devices.arrangement import Arrangement, Forecast
from pied_core.devices.channels import Channel, described_noise
from pied_core.devices.compilation import Compiler
from pied_core.devices.device import Device
from pied_core.devices.executed import ExecutedProgram
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.modelled import ModelledProgram
from pied_core.devices.program import DeviceProgram
from pied_core.devices.record import Compilation, from_facts
from pied_core.errors import InputError
from pied_core.plugins import Ability, Backend, Program


class DeviceBackend(Backend):
    """A backend whose device has couplers and native gates.

    Only `description` must be written; PIED then simulates the chip with the errors that it
    states. To run real shots, add `execute` or `queue`.

    Attributes:
        is_model: Whether PIED simulates the device, with `noisy_steps`. With None it does unless
            the backend has `execute`, or the ability `remote`.
        prefers_router: Whether a single copy, untwirled and free to take any qubits, is placed by
            `route` even if it would fit as it is.
    """

    abilities: frozenset[Ability] = frozenset({"folding"})
    is_model: bool | None = None
    prefers_router: bool = False

    @abstractmethod
    def description(self) -> Device | None:
        """Describe the chip. If the chosen device is no chip, return None and write `compile`."""

    def translate(self, listing: Listing) -> Any:
        """Native gates as the SDK's circuit, with t symbolic: the program's `native`."""
        return listing

    def route(
        self, listing: Listing, device: Device, start: Mapping[int, int]
    ) -> Iterable[Listing]:
        """Call the SDK's router, for a circuit whose gates do not fit the couplers as they are.

        Args:
            listing: Standard gates on the wires 0, 1, 2 and so on.
            device: The part of the chip that may be used.
            start: A good first qubit for each wire. It is empty if none was found.

        Returns:
            Listings on the device's qubits, with every two-qubit gate on a coupler. PIED makes
            their gates native and keeps the best. It may stop early, so yield them one by one.
        """
        return ()

    def execute(
        self, listings: Sequence[Listing], shots: int, seeds: Sequence[int]
    ) -> Iterable[Mapping[str, int]]:
        """Run circuits of native gates, whose time has been set.

        Args:
            listings: No more circuits than `imitated_limits.max_circuits`.
            shots: For each circuit; no more than `imitated_limits.max_shots`.
            seeds: One for each circuit, for a simulator.

        Returns:
            For each circuit, how often each bit string was read. The first digit of a string is
            the first qubit of `listing.measured`.
        """
        raise NotImplementedError(f"{type(self).__name__} runs no shots by itself")

    def noisy_steps(self, listing: Listing) -> Iterable[Instruction | Channel]:
        """For a model: one copy's gates with the noise between them, and misreading at the end.

        Twirling acts on the two-qubit channels, so give one after each two-qubit gate. By default
        each gate depolarises and relaxes its qubits as much as the description says.
        """
        return described_noise(listing, self._described)

    def model_class(self) -> type[ModelledProgram]:
        """For a model: a subclass of `ModelledProgram` may sample some circuits in its own way."""
        return ModelledProgram

    def twirl_clash(self) -> str | None:
        """The user's option that rules twirling out, if there is one."""
        return None

    def lean_options(self) -> dict[str, JsonValue]:
        """The backend's options that `--preset lean` sets, unless the user has given them."""
        return {}

    @cached_property
    def chip(self) -> Device | None:
        """The description, which is asked for once and only when it is needed."""
        return self.description()

    @property
    def noiseless(self) -> bool:
        return super().noiseless and self.chip is None

    def compile(self, circuit: Circuit) -> Program:
        return self.arrange(circuit, Arrangement())

    def arrange(self, circuit: Circuit, arrangement: Arrangement) -> DeviceProgram:
        """Place the circuit's copies on the qubits where they are expected to suffer least."""
        if arrangement.twirl and (clash := self.twirl_clash()):
            raise InputError(
                f"Twirling does not work with {clash}; leave it out, or give --twirl 0."
            )
        compiler = self._compiler(arrangement.qubits)
        if self.prefers_router and arrangement == Arrangement():
            placed = compiler.leave_to_router(circuit)
        else:
            placed = compiler.place(circuit, arrangement.copies)
        made = Compilation.of(placed.listings, arrangement.twirl, placed.strategy, self._described)
        return self._program(circuit, made)

    def forecast(self, circuit: Circuit, qubits: Sequence[int] | None = None) -> Forecast:
        """Foresee quickly what `arrange` would give with as many copies as are of use.

        With fewer copies, `arrange` does at least as well as the first of these.
        """
        return self._compiler(qubits).forecast(circuit)

    def recompile(self, circuit: Circuit, facts: Mapping[str, JsonValue]) -> Program:
        if self.chip is None:
            return super().recompile(circuit, facts)
        return self._program(circuit, from_facts(facts, circuit, self.chip))

    def fold(self, program: Program, folding: Folding) -> Program:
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
            raise InputError(f"{self.label} is no model and cannot run shots; give it `execute`.")
        else:
            kind = self.model_class()
        return kind(circuit, compilation, self._described, self)

    def _overrides(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(DeviceBackend, method)
