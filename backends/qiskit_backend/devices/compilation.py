"""Compiling for a device: many seeded candidates, of which the least error-prone is kept."""

from collections.abc import Iterator

from qiskit.transpiler import TranspilerError, generate_preset_pass_manager
from qiskit_ibm_runtime.transpiler.passes import FoldRzzAngle

from pied_core.circuits import Circuit
from pied_core.devices.instructions import Listing
from pied_core.devices.parity_network import parity_networks
from pied_core.devices.pruning import prune
from pied_core.plugins import InputError

from ..conversion import from_qiskit, to_qiskit
from .device import Device
from .record import Compilation

_SEEDS = 12
_FEW_SEEDS = 2
# Long circuits get fewer seeds, so that compiling takes seconds.
_GATES_FOR_ALL_SEEDS = 12_000


def compile_for(circuit: Circuit, device: Device) -> Compilation:
    width = device.target.num_qubits
    if circuit.width > width:
        raise InputError(
            f"The circuit needs {circuit.width} qubits and {device.name} has {width}; "
            "lower N, or choose a larger device."
        )
    circuit = prune(circuit)
    networks = parity_networks(circuit, use_rzz="rzz" in device.target)
    plain = Listing.of(circuit, compact=True)
    # Where there is a network it nearly always wins, so the seeds are spent on it.
    sources = [
        ("qiskit level 3", plain, _FEW_SEEDS if networks else _SEEDS),
        *(("parity network", network, _SEEDS) for network in networks),
    ]
    candidates = [
        (strategy, listing)
        for strategy, source, seeds in sources
        for listing in _layouts(source, device, seeds)
    ]
    if not candidates:
        raise InputError(
            f"Qiskit found no place for {circuit.width} qubits on the working couplers of "
            f"{device.name}; lower N, or choose another device."
        )
    strategy, listing = max(candidates, key=lambda candidate: device.success(candidate[1]))
    return Compilation(listing, strategy, 1 - device.success(listing), device.calibration_date)


def _layouts(source: Listing, device: Device, seeds: int) -> Iterator[Listing]:
    """The source in native gates, placed and routed from several seeds; none if it does not fit."""
    places = {qubit: place for place, qubit in enumerate(source.qubits)}
    logical = to_qiskit(source.moved(places), len(places))
    previous = None
    for seed in range(min(seeds, 1 + _GATES_FOR_ALL_SEEDS // len(logical))):
        manager = generate_preset_pass_manager(3, target=device.target, seed_transpiler=seed)
        try:
            native = manager.run(logical)
        except TranspilerError:
            continue  # No room; or on a device with both CX and ECR, an unlucky layout.
        listing = from_qiskit(FoldRzzAngle()(native) if "rzz" in device.target else native)
        if listing == previous:
            return  # The seed plays no part, as when the circuit needs no routing.
        yield listing
        previous = listing
