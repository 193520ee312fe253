"""Rewriting a placed circuit in a device's native gates. Two-qubit gates are never cancelled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from pied_core.circuits import Angle
from pied_core.devices.device import ENTANGLERS, Device
from pied_core.devices.gates import HALF_TURN, QUARTER_TURN, SIGNATURES
from pied_core.devices.instructions import Instruction, Listing
from pied_core.devices.one_qubit import GateMerger, Synthesis, synthesis_for, wrapped
from pied_core.errors import InputError

BARRIER = "barrier"
"""The name of a step that keeps the one-qubit gates before it from merging with those after."""


def to_native(listing: Listing, device: Device) -> Listing:
    """Rewrite a circuit in the device's native gates, with the same outcome probabilities.

    Each two-qubit gate of `listing` must lie on a coupler.
    """
    played: list[Instruction] = []
    synthesis = _synthesis(device)
    mergers = {qubit: GateMerger(qubit, synthesis, played) for qubit in listing.qubits}
    for step in (part for gate in listing.instructions for part in _entangled(gate, device)):
        if step.is_two_qubit or step.name == BARRIER:
            for qubit in step.qubits:
                mergers[qubit].play()
            played += [step] * step.is_two_qubit
        else:
            mergers[step.qubits[0]].add(step)
    # The last one-qubit gates of an unmeasured qubit change no outcome, so they are left out.
    for qubit in listing.measured:
        mergers[qubit].play(is_measured_next=True)
    if "r" in device.gates and "rz" not in device.gates:
        played = list(without_z_rotations(played))
    return Listing(tuple(played), listing.measured)


def native_copies(
    listing: Listing, places: Iterable[Mapping[int, int]], device: Device
) -> Iterator[Listing]:
    """Yield the circuit in native gates for each layout, which maps its qubits to the device's.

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
    answers: list[object] = []
    for pair in ((first, second), (second, first)):
        answers += [device.supports(Instruction(n, pair)) for n in (*ENTANGLERS, "rzz", "swap")]
        best = device.entangler(*pair)
        answers.append(best and (best.name, best.qubits == pair))
    return tuple(answers)


def _synthesis(device: Device) -> Synthesis:
    if synthesis := synthesis_for(device.gates):
        return synthesis
    raise InputError(
        f"PIED cannot make every one-qubit gate from those of {device.name}; describe it with rz "
        "and one of sx, rx, ry and r, or with r, u3 or u alone."
    )


def _entangled(step: Instruction, device: Device) -> list[Instruction]:
    """Rewrite a two-qubit gate as the device's two-qubit gates and some one-qubit gates."""
    if step.name not in SIGNATURES and step.name != BARRIER:
        raise InputError(
            f"The router of {device.name} gave the gate {step.name!r}; have it give only "
            f"{', '.join(SIGNATURES)}."
        )
    if not step.is_two_qubit or device.supports(step):
        return [step]
    if step.name != "cz":
        return [part for simpler in _towards_cz(step) for part in _entangled(simpler, device)]
    gate = device.entangler(*step.qubits)
    if gate is None:
        raise InputError(
            f"{device.name} has no working coupler between qubits {step.qubits[0]} and "
            f"{step.qubits[1]}; its router must keep to `device.couplers`."
        )
    control, target = gate.qubits[:1], gate.qubits[1:]
    hadamard = Instruction("h", target)
    if gate.name == "cz":
        return [gate]
    if gate.name == "cx":
        return [hadamard, gate, hadamard]
    undone = _before_ecr(control, target, -QUARTER_TURN)
    return [hadamard, *undone, gate, Instruction("x", control), hadamard]


def _towards_cz(step: Instruction) -> list[Instruction]:
    first, second = step.qubits[:1], step.qubits[1:]
    cnot = Instruction("cx", step.qubits)
    match step.name:
        case "cx":
            hadamard = Instruction("h", second)
            return [hadamard, Instruction("cz", step.qubits), hadamard]
        case "ecr":
            return [*_before_ecr(first, second, QUARTER_TURN), cnot, Instruction("x", first)]
        case "swap":
            return [cnot, Instruction("cx", step.qubits[::-1]), cnot]
        case _:
            return [cnot, Instruction("rz", second, step.angles), cnot]


def _before_ecr(
    control: tuple[int, ...], target: tuple[int, ...], angle: Angle
) -> list[Instruction]:
    """Return the rotations which, followed by a CNOT and an X on the control, make an ECR gate."""
    return [Instruction("rz", control, (angle,)), Instruction("rx", target, (angle,))]


def without_z_rotations(steps: list[Instruction]) -> Iterator[Instruction]:
    """Remove the Z rotations by shifting the phases of the pulses that follow them."""
    owed: defaultdict[int, Angle] = defaultdict(Angle)
    for step in steps:
        if step.name == "rz":
            owed[step.qubits[0]] += step.angles[0]
        elif step.name == "r":
            theta, axis = step.angles
            yield Instruction("r", step.qubits, (theta, wrapped(axis + -owed[step.qubits[0]])))
        else:
            # RZ commutes with a diagonal gate. Before any other, it is played as two π pulses.
            for qubit in () if step.name in ("cz", "rzz") else step.qubits:
                if (angle := wrapped(owed.pop(qubit, Angle()))) != Angle():
                    for axis in (Angle(), Angle(angle.constant / 2, angle.rate / 2)):
                        yield Instruction("r", (qubit,), (HALF_TURN, axis))
            yield step
