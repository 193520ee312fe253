"""Rewriting a standard two-qubit gate as a device's own, with one-qubit gates around it."""

from pied_core.circuits import Angle
from pied_core.devices.device import Device, Qubits
from pied_core.devices.gates import QUARTER_TURN, ROTATIONS
from pied_core.devices.instructions import Instruction
from pied_core.errors import InputError


def with_native_entangler(step: Instruction, device: Device) -> list[Instruction]:
    """Rewrite the gate `step` so that it uses only two-qubit gates that the device has."""
    if not step.is_two_qubit or device.supports(step):
        return [step]
    native = device.entangler(*step.qubits)
    if native is None:
        raise InputError(
            f"{device.name} has no working coupler between qubits {step.qubits[0]} and "
            f"{step.qubits[1]}; its router must keep to `device.couplers`."
        )
    parts = _made_of(native, step) or _simpler(step)
    return [gate for part in parts for gate in with_native_entangler(part, device)]


def double_cnot(first: int, second: int) -> list[Instruction]:
    """Return one iSWAP and one-qubit gates that equal CNOT(first, second), CNOT(second, first)."""
    return [*_each("h", (first,)), *_cz_and_swap((first, second)), *_each("h", (second,))]


def _made_of(native: Instruction, step: Instruction) -> list[Instruction]:
    """Return `step` made of the `native` gate, or [] if `_simpler` must decompose it first."""
    pair = native.qubits
    first, second = pair[:1], pair[1:]
    hadamard = Instruction("h", second)
    match step.name, native.name:
        case ("cz", "cz") | ("iswap", "iswap") | ("rzz", "rzz"):
            return [Instruction(step.name, pair, step.angles)]
        case "cz", "cx":
            return [hadamard, native, hadamard]
        case "cz", "ecr":
            undone = _before_ecr(pair, -QUARTER_TURN)
            return [hadamard, *undone, native, Instruction("x", first), hadamard]
        case "cz", name if name in (*ROTATIONS, "iswap"):
            return [Instruction("rzz", pair, (QUARTER_TURN,)), *_each("rz", pair, -QUARTER_TURN)]
        case "rzz", "rxx":
            return [*_each("h", pair), Instruction("rxx", pair, step.angles), *_each("h", pair)]
        case "rzz", "iswap":
            # The two SWAPs cancel, and the two CZs turn the RX between them into a ZX rotation.
            turn = Instruction("rx", first, step.angles)
            return [hadamard, *_cz_and_swap(pair), turn, *_cz_and_swap(pair), hadamard]
        case "swap", "iswap":
            return [*_cz_and_swap(pair), Instruction("cz", pair)]
    return []


def _simpler(step: Instruction) -> list[Instruction]:
    """Decompose a two-qubit gate other than CZ into gates that are closer to CZ."""
    pair = step.qubits
    first, second = pair[:1], pair[1:]
    cnot = Instruction("cx", pair)
    match step.name:
        case "cx":
            return [*_each("h", second), Instruction("cz", pair), *_each("h", second)]
        case "ecr":
            return [*_before_ecr(pair, QUARTER_TURN), cnot, Instruction("x", first)]
        case "swap":
            return [cnot, Instruction("cx", pair[::-1]), cnot]
        case "iswap":
            both_ways = [cnot, Instruction("cx", pair[::-1])]
            phases = _each("rz", pair, QUARTER_TURN)
            return [*phases, *_each("h", first), *both_ways, *_each("h", second)]
        case "rxx":
            return [*_each("h", pair), Instruction("rzz", pair, step.angles), *_each("h", pair)]
        case _:
            return [cnot, Instruction("rz", second, step.angles), cnot]


def _cz_and_swap(pair: Qubits) -> list[Instruction]:
    """Return one iSWAP and the Z rotations that make it a CZ followed by a SWAP."""
    return [*_each("rz", pair, -QUARTER_TURN), Instruction("iswap", pair)]


def _before_ecr(pair: Qubits, angle: Angle) -> list[Instruction]:
    """Return the rotations which, followed by a CNOT and an X on the control, make an ECR gate."""
    return [*_each("rz", pair[:1], angle), *_each("rx", pair[1:], angle)]


def _each(name: str, qubits: Qubits, *angles: Angle) -> list[Instruction]:
    return [Instruction(name, (qubit,), angles) for qubit in qubits]
