"""Counting the gates and the time of a compiled circuit, as it will be after twirling."""

from collections.abc import Sequence

from pied_core.circuits import Cost
from pied_core.devices.device import Device
from pied_core.devices.expectation import depth, seconds_per_shot, two_qubit_layers
from pied_core.devices.gates import is_pulse
from pied_core.devices.instructions import Listing, side_by_side
from pied_core.devices.native import with_most_pulses


def as_estimated(listing: Listing, device: Device, native_zz: bool) -> Listing:
    """Return the version of a circuit from which its duration and its noise are estimated.

    A circuit of native ZZ gates has almost no one-qubit pulses until it is twirled and its time is
    set. So it is padded with as many pulses as those two operations could add. A circuit of CZs has
    most of its pulses already, and is returned unchanged.
    """
    return with_most_pulses(listing, device) if native_zz else listing


def native_cost(
    listings: Sequence[Listing], device: Device, *, native_zz: bool, gets_paulis: bool
) -> Cost:
    """Return the qubits, gates, depth and duration of copies of a circuit that run side by side.

    Args:
        listings: The native gates of each copy.
        device: The device that they run on.
        native_zz: Whether they were compiled for a machine whose main gate is RZZ or RXX.
        gets_paulis: Whether Pauli gates are still to be added, to twirl the circuit or to bring its
            angles into range. The number of one-qubit pulses is then an upper bound.
    """
    together = side_by_side([as_estimated(each, device, native_zz) for each in listings])
    counted = (with_most_pulses(each, device) if gets_paulis else each for each in listings)
    return Cost(
        qubits=max(len(each.qubits) for each in listings),
        two_qubit_gates=max(each.two_qubit_gates for each in listings),
        depth=depth(together),
        seconds_per_shot=seconds_per_shot(together, device),
        pulses=max(sum(map(is_pulse, each.instructions)) for each in counted),
        two_qubit_layers=two_qubit_layers(together),
    )
