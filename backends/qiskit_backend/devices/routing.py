"""Use Qiskit's transpiler to route a circuit on a chip, once for each of several seeds."""

from collections.abc import Iterator
from typing import Any

from qiskit.transpiler import (
    InstructionProperties,
    Target,
    TranspilerError,
    generate_preset_pass_manager,
)

from pied_core.devices import Device, Listing, Quality

from ..conversion import STANDARD_GATES, from_qiskit, to_qiskit

_SEEDS = 12
# Long circuits get fewer seeds, so that compiling takes seconds.
_GATES_FOR_ALL_SEEDS = 12_000


def routings(listing: Listing, device: Device) -> Iterator[Listing]:
    """Yield the circuit routed on the device's couplers, once for each seed of the transpiler.

    Nothing is yielded if the circuit does not fit on the device.

    Args:
        listing: Gates on the wires 0, 1, 2 and so on.
        device: The part of the chip that may be used.
    """
    logical, target = to_qiskit(listing, len(listing.qubits)), _target(device)
    previous = None
    for seed in range(min(_SEEDS, 1 + _GATES_FOR_ALL_SEEDS // len(logical))):
        manager = generate_preset_pass_manager(3, target=target, seed_transpiler=seed)
        try:
            native = manager.run(logical)
        except TranspilerError:
            continue  # The circuit does not fit, or this layout mixes CX and ECR couplers badly.
        if "rzz" in device.gates:
            from qiskit_ibm_runtime.transpiler.passes import FoldRzzAngle

            native = FoldRzzAngle()(native)
        routed = from_qiskit(native).moved(dict(enumerate(device.qubits)))
        if routed == previous:
            return  # The seed plays no part, as when the circuit needs no routing.
        yield routed
        previous = routed


def _target(device: Device) -> Any:
    """Return a Qiskit target for the device, with no broken couplers and qubits numbered from 0."""
    index = {qubit: place for place, qubit in enumerate(device.qubits)}
    gates = dict(device.gates)
    if not {"sx", "u3"} & set(gates):
        # With these gates the transpiler keeps each angle linear in t. The core then rewrites them.
        gates |= {name: {(qubit,): Quality() for qubit in index} for name in ("rz", "sx")}
        gates = {name: on for name, on in gates.items() if name not in ("r", "rx", "ry", "u")}
    target = Target(num_qubits=len(index))
    for name, places in sorted(gates.items()):
        working = {
            tuple(index[qubit] for qubit in qubits): InstructionProperties(seconds, error)
            for qubits, (error, seconds) in places.items()
            if len(qubits) == 1 or (error or 0) < 1
        }
        target.add_instruction(STANDARD_GATES[name], working)
    return target
