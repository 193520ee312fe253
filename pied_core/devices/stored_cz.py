"""Continuing a stored run that was compiled to CZ gates, on a machine that has other gates.

A backend may describe its machine with stand-ins, `cz` and `rz`, and convert them with `as_pulses`.
If a later version of that backend describes the native gates instead, its unfinished runs must
still get the circuits that they began with. So this module converts those runs' gates.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from pydantic import JsonValue

from pied_core.devices.device import Device
from pied_core.devices.device_program import DeviceProgram
from pied_core.devices.instructions import Instruction, Listing, side_by_side
from pied_core.devices.pulses import as_pulses
from pied_core.devices.router_input import described_with_cz

_ENTANGLERS = {"cz": "cz", "rzz": "zz", "rxx": "xx"}


def stand_in_for(facts: Mapping[str, JsonValue], machine: Device) -> Device | None:
    """Return the device described with CZ gates, if a stored circuit was compiled for those.

    This applies when the stored circuit uses stand-in gates, such as `cz` and `rz`, that the
    backend's present description lacks. Otherwise the result is None.

    Args:
        facts: The stored circuit.
        machine: The backend's present description.
    """
    stored, pulse = facts.get("gate_counts"), "r" if "r" in machine.gates else "rx"
    plays_pulses = {"r", "gpi"} & machine.gates.keys() and _ENTANGLERS.keys() & machine.gates.keys()
    if not (plays_pulses and isinstance(stored, dict)) or stored.keys() <= machine.gates.keys():
        return None
    return described_with_cz(machine, pulse)


class StoredCzProgram(DeviceProgram):
    """A stored circuit that uses `cz` and `rz` as stand-ins for the machine's native gates.

    `listing.at(t)` converts the stand-ins into the native gates.
    """

    @cached_property
    def listing(self) -> Listing:
        """All side-by-side copies as one circuit. The first copy's bits are most significant."""
        together = side_by_side(self.listings)
        assert self.backend.chip, "only a backend that describes a chip stores such a program"
        return _PulsedListing(together.instructions, together.measured, self.backend.chip)


@dataclass(frozen=True)
class _PulsedListing(Listing):
    machine: Device = field(compare=False, repr=False)

    def at(self, t: float) -> Listing:
        entangler = _ENTANGLERS[self.machine.two_qubit_gates[0]]
        gates = as_pulses(super().at(t).instructions, entangler)
        return Listing(tuple(map(self._named, gates)), self.measured)

    def _named(self, gate: Instruction) -> Instruction:
        """Write an `r` by π/2 or π as `gpi2` or `gpi`, on a machine that has no `r`."""
        if gate.name != "r" or "r" in self.machine.gates:
            return gate
        name = "gpi" if math.isclose(gate.values[0], math.pi) else "gpi2"
        return replace(gate, name=name, angles=gate.angles[1:])
