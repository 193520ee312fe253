"""Sweeps as the Sampler takes them, and its results as counts."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.utils.validations import validate_isa_circuits, validate_rzz_pubs

from pied_core.devices import count_bits
from pied_core.plugins import Integers, Sweep

from .limits import LEAST_SHOTS_A_TWIRL, MOST_TWIRLS
from .rzz import with_valid_rzz


def twirling_options(twirl: int, shots: int, fractional: bool) -> dict[str, Any]:
    """With `twirl` at 0, the number of randomisations follows from the shots."""
    return {
        "enable_gates": True,
        "enable_measure": True,
        "group": "local_pauli" if fractional else "pauli",
        # The client's own choice rounds up to a multiple of 64 shots, which can break a job limit.
        "num_randomizations": twirl or min(max(shots // LEAST_SHOTS_A_TWIRL, 1), MOST_TWIRLS),
    }


def valid_pub(sweep: Sweep, device: IBMBackend, *, twirled: bool) -> SamplerPub:
    """One PUB for the sweep. The Sampler checks nothing itself, so this does."""
    circuit, values = sweep.program.native.copy(), np.reshape(sweep.times, (-1, 1))
    if not circuit.num_parameters:
        circuit = _with_idle_parameter(circuit)
    if "rzz" in circuit.count_ops():
        circuit, values = with_valid_rzz(circuit, sweep.times, twirled=twirled)
    # It comes back with the result, which can then be read from the job's id alone.
    circuit.metadata = {"copies": sweep.program.copies}
    pub = SamplerPub.coerce((circuit, values))
    validate_isa_circuits([circuit], device.target)
    validate_rzz_pubs([pub])
    device.check_faulty(circuit)
    _require_working_couplers(circuit, device)
    return pub


def counts_of(result: SamplerPubResult) -> Integers:
    """The counts of one sweep, shaped as `Program.sample` would return them."""
    (bits,) = result.data.values()
    copies = (result.metadata.get("circuit_metadata") or {}).get("copies", 1)
    # Only one time's shots are ever unpacked.
    rows = (np.unpackbits(packed, axis=1)[:, -bits.num_bits :] for packed in bits.array)
    return np.array([count_bits(row, copies) for row in rows])


def _require_working_couplers(circuit: QuantumCircuit, device: IBMBackend) -> None:
    """IBM marks a broken gate by an error of 1, which the client's own check does not look at."""
    used = {
        frozenset(circuit.find_bit(qubit).index for qubit in step.qubits)
        for step in circuit
        if len(step.qubits) == 2
    }
    for gate in getattr(device.properties(), "gates", ()):
        broken = any(each.name == "gate_error" and each.value >= 1 for each in gate.parameters)
        if broken and frozenset(gate.qubits) in used and gate.gate in circuit.count_ops():
            raise ValueError("the coupler {}-{} is broken".format(*sorted(gate.qubits)))


def _with_idle_parameter(circuit: QuantumCircuit) -> QuantumCircuit:
    """The Sampler runs a circuit without parameters only once. RZ on |0⟩ does nothing."""
    swept = circuit.copy_empty_like()
    swept.rz(Parameter("t"), next(step.qubits[0] for step in circuit if step.name == "measure"))
    return swept.compose(circuit)
