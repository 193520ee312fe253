"""Qiskit's transpiler as the router: it gives one candidate for each of several seeds."""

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
    """The listing on the device's qubits and couplers; nothing if it does not fit."""
    logical, target = to_qiskit(listing, len(listing.qubits)), _target(device)
    previous = None
    for seed in range(min(_SEEDS, 1 + _GATES_FOR_ALL_SEEDS // len(logical))):
        manager = generate_preset_pass_manager(3, target=target, seed_transpiler=seed)
        try:
            native = manager.run(logical)
        except TranspilerError:
            continue  # No room; or on a device with both CX and ECR, an unlucky layout.
        if "rzz" in device.gates:
            from qiskit_ibm_runtime.transpiler.passes import FoldRzzAngle

            native = FoldRzzAngle()(native)
        routed = from_qiskit(native).moved(dict(enumerate(device.qubits)))
        if routed == previous:
            return  # The seed plays no part, as when the circuit needs no routing.
        yield routed
        previous = routed


def _target(device: Device) -> Any:
    """The description without its broken couplers, on qubits that are numbered from 0."""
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
