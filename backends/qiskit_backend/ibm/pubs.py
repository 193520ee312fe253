"""Sweeps as the Sampler takes them, and its results as counts."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.utils.validations import validate_isa_circuits, validate_rzz_pubs

from pied_core.plugins import Integers, Sweep

from .rzz import with_valid_rzz

_MOST_TWIRLS = 32
_LEAST_SHOTS_A_TWIRL = 64

TWIRLING_EXCESS = 1 + 1 / _LEAST_SHOTS_A_TWIRL
"""A bound on the shots that twirling runs for each one asked for."""


def twirling_options(shots: int, fractional: bool) -> dict[str, Any]:
    return {
        "enable_gates": True,
        "enable_measure": True,
        "group": "local_pauli" if fractional else "pauli",
        # The client's own choice rounds up to a multiple of 64 shots, which can break a job limit.
        "num_randomizations": min(max(shots // _LEAST_SHOTS_A_TWIRL, 1), _MOST_TWIRLS),
    }


def valid_pub(sweep: Sweep, device: IBMBackend) -> SamplerPub:
    """One PUB for the sweep. The Sampler checks nothing itself, so this does."""
    circuit, values = sweep.program.native, np.reshape(sweep.times, (-1, 1))
    if not circuit.num_parameters:
        circuit = _with_idle_parameter(circuit)
    if "rzz" in circuit.count_ops():
        circuit, values = with_valid_rzz(circuit, sweep.times)
    pub = SamplerPub.coerce((circuit, values))
    validate_isa_circuits([circuit], device.target)
    validate_rzz_pubs([pub])
    device.check_faulty(circuit)
    return pub


def count_outcomes(bits: BitArray) -> Integers:
    """A row of counts for each time. Only one row's shots are ever held as integers."""
    counts = np.zeros((*bits.shape, 1 << bits.num_bits), dtype=np.int64)
    byte_values = 256 ** np.arange(bits.array.shape[-1])[::-1]
    for row, shots in zip(counts, bits.array, strict=True):
        row += np.bincount(shots @ byte_values, minlength=len(row))
    return counts


def _with_idle_parameter(circuit: QuantumCircuit) -> QuantumCircuit:
    """The Sampler runs a circuit without parameters only once. RZ on |0⟩ does nothing."""
    swept = circuit.copy_empty_like()
    swept.rz(Parameter("t"), next(step.qubits[0] for step in circuit if step.name == "measure"))
    return swept.compose(circuit)
