"""Turn a circuit and its time points into a PUB for IBM's Sampler, and the results into counts."""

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

from .job_limits import LEAST_SHOTS_A_TWIRL, MOST_TWIRLS
from .rzz import with_valid_rzz


def twirling_options(twirl: int, shots: int, fractional: bool) -> dict[str, Any]:
    """Return the Sampler's options for Pauli twirling of gates and measurements.

    Args:
        twirl: The number of randomisations, or 0 to choose it from the shots.
        shots: The shots at each time point.
        fractional: Whether the circuits may contain RZZ gates.
    """
    return {
        "enable_gates": True,
        "enable_measure": True,
        "group": "local_pauli" if fractional else "pauli",
        # The client's own choice rounds up to a multiple of 64 shots, which can break a job limit.
        "num_randomizations": twirl or min(max(shots // LEAST_SHOTS_A_TWIRL, 1), MOST_TWIRLS),
    }


def valid_pub(sweep: Sweep, device: IBMBackend, *, twirled: bool) -> SamplerPub:
    """Return a circuit and its time points as one PUB, the input of IBM's Sampler.

    This also checks that the device can run the circuit, which the Sampler does not check.

    Args:
        sweep: The compiled circuit and its time points.
        device: The processor.
        twirled: Whether the Sampler will twirl the circuit.
    """
    circuit, values = sweep.program.native.copy(), np.reshape(sweep.times, (-1, 1))
    if not circuit.num_parameters:
        circuit = _with_idle_parameter(circuit)
    if "rzz" in circuit.count_ops():
        circuit, values = with_valid_rzz(circuit, sweep.times, twirled=twirled)
    # IBM returns the metadata with the result, so reading it needs only the job's id.
    circuit.metadata = {"copies": sweep.program.copies}
    pub = SamplerPub.coerce((circuit, values))
    validate_isa_circuits([circuit], device.target)
    validate_rzz_pubs([pub])
    device.check_faulty(circuit)
    _require_working_couplers(circuit, device)
    return pub


def counts_of(result: SamplerPubResult) -> Integers:
    """Return the counts at each time point of one PUB, shaped as `Program.sample` returns them."""
    (bits,) = result.data.values()
    copies = (result.metadata.get("circuit_metadata") or {}).get("copies", 1)
    # Unpack one time point at a time, to save memory.
    rows = (np.unpackbits(packed, axis=1)[:, -bits.num_bits :] for packed in bits.array)
    return np.array([count_bits(row, copies) for row in rows])


def _require_working_couplers(circuit: QuantumCircuit, device: IBMBackend) -> None:
    """Raise `ValueError` if a two-qubit gate has an error of 1, IBM's mark of a broken gate."""
    used = {
        (step.name, frozenset(circuit.find_bit(qubit).index for qubit in step.qubits))
        for step in circuit
        if len(step.qubits) == 2
    }
    for gate in getattr(device.properties(), "gates", ()):
        broken = any(each.name == "gate_error" and each.value >= 1 for each in gate.parameters)
        if broken and (gate.gate, frozenset(gate.qubits)) in used:
            raise ValueError("the coupler {}-{} is broken".format(*sorted(gate.qubits)))


def _with_idle_parameter(circuit: QuantumCircuit) -> QuantumCircuit:
    """Prepend RZ(t), which leaves |0⟩ as it is, so that the Sampler runs each time point."""
    swept = circuit.copy_empty_like()
    swept.rz(Parameter("t"), next(step.qubits[0] for step in circuit if step.name == "measure"))
    return swept.compose(circuit)
