"""Rewriting a placed circuit in a device's native gates. Two-qubit gates are never cancelled."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from pied_core.circuits import Angle
from pied_core.devices.device import Device
from pied_core.devices.gates import SIGNATURES, is_pulse
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.one_qubit import GateMerger, Synthesis, synthesis_for
from pied_core.devices.phase_tracking import tracks_phases, without_z_rotations
from pied_core.devices.two_qubit import with_native_entangler
from pied_core.errors import InputError

_BARRIER = "barrier"
"""The name of a step that keeps the one-qubit gates before it from merging with those after."""
_TWO_QUBIT_GATES = [name for name, (qubits, _) in SIGNATURES.items() if qubits == 2]


def to_native(listing: Listing, device: Device) -> Listing:
    """Rewrite a circuit in the device's native gates, with the same outcome probabilities.

    Each two-qubit gate of `listing` must lie on a coupler.
    """
    played: list[Instruction] = []
    synthesis = _synthesis(device)
    mergers = {qubit: GateMerger(qubit, synthesis, played) for qubit in listing.qubits}
    for gate in listing.instructions:
        if gate.name not in SIGNATURES and gate.name != _BARRIER:
            raise InputError(
                f"The router of {device.name} gave the gate {gate.name!r}; have it give only "
                f"{', '.join(SIGNATURES)}."
            )
        for step in with_native_entangler(gate, device):
            if step.is_two_qubit or step.name == _BARRIER:
                for qubit in step.qubits:
                    mergers[qubit].play()
                played += [step] * step.is_two_qubit
            else:
                mergers[step.qubits[0]].add(step)
    # The last one-qubit gates of an unmeasured qubit change no outcome, so they are left out.
    for qubit in listing.measured:
        mergers[qubit].play(is_measured_next=True)
    if tracks_phases(device):
        played = without_z_rotations(played, _x_pulses(device)[0])
    return Listing(tuple(played), listing.measured)


def replace_two_qubit_gates(
    listing: Listing,
    device: Device,
    replacement: Callable[[Instruction], Iterable[Instruction]],
    *,
    keep_pulses: bool,
) -> Listing:
    """Replace each two-qubit gate, and merge the new one-qubit gates into the pulses beside it.

    Args:
        listing: A circuit in native gates.
        device: The device that it runs on.
        replacement: A function that returns the gates that take a two-qubit gate's place.
        keep_pulses: Whether consecutive pulses of `listing` stay separate. Folded pulses must,
            or their noise would not be amplified.
    """
    steps, after_pulse = list[Instruction](), set[int]()
    for step in listing.instructions:
        if step.is_two_qubit:
            steps += replacement(step)
            after_pulse.difference_update(step.qubits)
            continue
        if keep_pulses and is_pulse(step):
            steps += [Instruction(_BARRIER, step.qubits)] * (step.qubits[0] in after_pulse)
            after_pulse.add(step.qubits[0])
        steps.append(step)
    return to_native(Listing(tuple(steps), listing.measured), device)


def with_most_pulses(listing: Listing, device: Device) -> Listing:
    """Pad a circuit with as many one-qubit pulses as it could gain from extra Pauli gates.

    Twirling, and bringing angles into range, both put Paulis beside the two-qubit gates. The padded
    circuit serves to count gates and to estimate their time and error. It cannot be run.
    """
    x_pulses = _x_pulses(device)
    # Without `rz`, a Z rotation that cannot pass the next gate is played with further pulses.
    for_phase = {"rxx": 1, "cx": 2, "ecr": 2} if tracks_phases(device) else {}
    steps, pulses = list[Instruction](), Counter[int]()

    def fill(qubit: int, more: int = 0) -> None:
        names = x_pulses * (not pulses.pop(qubit, 0)) + x_pulses[:1] * more
        steps.extend(Instruction(name, (qubit,)) for name in names)

    for step in listing.instructions:
        pulses[step.qubits[0]] += is_pulse(step)
        for qubit in step.qubits if step.is_two_qubit else ():
            fill(qubit, for_phase.get(step.name, 0))
        steps.append(step)
    for qubit in listing.measured:
        fill(qubit)
    return Listing(tuple(steps), listing.measured)


def native_copies(
    listing: Listing, places: Iterable[Mapping[int, int]], device: Device
) -> Iterator[Listing]:
    """Yield the circuit in native gates once for each layout in `places`.

    A layout maps the circuit's qubits to the device's qubits.
    Rewriting is slow, so it is done once for all the layouts whose couplers have the same gates.
    """
    pairs = dict.fromkeys(step.qubits for step in listing.instructions if step.is_two_qubit)
    on_wires: dict[tuple[object, ...], Listing] = {}
    for qubit_of in places:
        offers = tuple(_offer(qubit_of[a], qubit_of[b], device) for a, b in pairs)
        if offers not in on_wires:
            native = to_native(listing.moved(qubit_of), device)
            on_wires[offers] = native.moved({qubit: wire for wire, qubit in qubit_of.items()})
        yield on_wires[offers].moved(qubit_of)


def _offer(first: int, second: int, device: Device) -> tuple[object, ...]:
    """Return a key that is equal for two couplers if `to_native` treats them in the same way."""
    names = [name for name in _TWO_QUBIT_GATES if name in device.gates]
    answers: list[object] = []
    for pair in ((first, second), (second, first)):
        answers += [device.supports(Instruction(name, pair)) for name in names]
        best = device.entangler(*pair)
        answers.append(best and (best.name, best.qubits == pair))
    return tuple(answers)


def _x_pulses(device: Device) -> list[str]:
    """Return the names of the pulses with which the device plays an X gate."""
    return [name for name, _ in _synthesis(device)(math.pi, Angle(), Angle()) if name != "rz"]


def _synthesis(device: Device) -> Synthesis:
    if synthesis := synthesis_for(device.gates):
        return synthesis
    raise InputError(
        f"PIED cannot make every one-qubit gate from those of {device.name}; describe it with rz "
        "and one of sx, rx, ry and r, with gpi and gpi2, or with r, u3 or u alone."
    )
