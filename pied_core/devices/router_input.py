"""What the compiler hands to an SDK's router: a device that it understands, and a first layout."""

from dataclasses import replace

from pied_core.devices.copy_packing import pack
from pied_core.devices.device import Device, Quality, has_native_zz
from pied_core.devices.gates import is_pulse
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.placement import ChipGraph, CircuitGraph

# On IBM's heavy-hex lattices a qubit has at most 3 neighbours, so a layout asks for at most 3.
_MOST_BRANCHES = 3


def in_common_gates(device: Device) -> Device:
    """Describe the device with `cz`, `rz` and `sx`, if it has gates that routers rarely take."""
    if not has_native_zz(device) and device.gates.keys().isdisjoint(("rxx", "iswap", "gpi")):
        return device
    return described_with_cz(device, "sx")


def described_with_cz(device: Device, pulse: str) -> Device:
    """Describe the device with `cz`, `rz` and one kind of pulse, keeping its errors."""
    cz = {}
    for pair in device.couplers:
        if gate := device.entangler(*pair):
            cz[pair] = cz[pair[::-1]] = device.gates[gate.name][gate.qubits]
    pulses = {
        on: quality
        for name, places in device.gates.items()
        for on, quality in places.items()
        if name != "measure" and is_pulse(Instruction(name, on))
    }
    rz = dict.fromkeys(pulses, Quality(0.0, 0.0))
    gates = {"cz": cz, "rz": rz, pulse: pulses, "measure": device.gates["measure"]}
    return replace(device, gates=gates)


def initial_layout(listing: Listing, chip: ChipGraph) -> dict[int, int]:
    """Suggest an initial layout to the router, in which the earliest gates need no SWAP.

    Gates are taken in order for as long as they form a tree, such as a parity network's line.
    """
    groups = {wire: {wire} for wire in listing.qubits}
    branches, tree = dict.fromkeys(groups, 0), []
    most = min(chip.degree, _MOST_BRANCHES)
    for step in listing.instructions:
        first, second = step.qubits[0], step.qubits[-1]
        if len(step.qubits) == 1:
            tree.append(step)
        elif second not in groups[first] and max(branches[first], branches[second]) < most:
            joined = groups[first] | groups[second]
            groups.update(dict.fromkeys(joined, joined))
            branches.update({wire: branches[wire] + 1 for wire in step.qubits})
            tree.append(step)
    places = pack(CircuitGraph.of(Listing(tuple(tree), listing.measured)), chip, 1)
    return places[0][1] if places else {}
