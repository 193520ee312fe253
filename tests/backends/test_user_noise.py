"""A user's own noise model either acts on the circuit, or PIED says that it does not."""

import re

import cirq
import pennylane as qml
import pytest
from cirq.devices import InsertionNoiseModel
from cirq_google import engine
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import pied_core as pied

SIZES = {"cx": 2, "rzz": 2, "swap": 2, "ccx": 3}


def aer_model(*names, qubits=None):
    model = NoiseModel()
    for name in names:
        error = depolarizing_error(0.1, SIZES.get(name, 1))
        if name == "measure":
            model.add_all_qubit_readout_error(ReadoutError([[0.8, 0.2], [0.2, 0.8]]))
        elif qubits:
            model.add_quantum_error(error, name, qubits)
        else:
            model.add_all_qubit_quantum_error(error, name)
    return model


def aer(*names, qubits=None):
    return AerSimulator(noise_model=aer_model(*names, qubits=qubits))


def with_noise_option(fake):
    fake.set_options(noise_model=aer_model("measure"))
    return fake


def in_cirq(*kinds, qubit=None):
    where = [[qubit]] if qubit else [[each] for each in cirq.LineQubit.range(6)]
    added = {cirq.OpIdentifier(k, *on): cirq.depolarize(0.1)(*on) for k in kinds for on in where}
    model = InsertionNoiseModel(added, require_physical_tag=False)
    return cirq.DensityMatrixSimulator(noise=model, seed=1)


def in_pennylane(*gates, measurement=None):
    def flip(op, **_):
        qml.DepolarizingChannel(0.3, op.wires[0])

    readout = measurement and {qml.noise.meas_eq(measurement): flip}
    model = qml.NoiseModel({qml.noise.op_eq(gate): flip for gate in gates}, readout)
    return qml.noise.add_noise(qml.device("default.mixed"), model)


# Each case gives the backend, whether its noise acts, and the words of the warning if any.
CASES = {
    "aer cx and sx": (lambda: aer("cx", "sx", "x", "id"), True, None),
    "aer h": (lambda: aer("h"), True, None),
    "aer rzz": (lambda: aer("rzz"), True, None),
    "aer readout": (lambda: aer("measure"), True, None),
    "aer t": (lambda: aer("t"), False, "errors for t that never occur"),
    "aer ccx": (lambda: aer("ccx"), False, "errors for ccx that never occur"),
    "aer cx and t": (lambda: aer("cx", "t"), True, "errors for t that .* applied to sx"),
    "aer swap and readout": (lambda: aer("swap", "measure"), True, "for swap .* applied to cx"),
    "aer other qubits": (lambda: aer("cx", qubits=[20, 25]), False, "on the qubits that"),
    "ibm fake": (lambda: with_noise_option(FakeManilaV2()), True, None),
    "generic": (lambda: with_noise_option(GenericBackendV2(6, seed=1)), True, None),
    "cirq h": (lambda: in_cirq(cirq.HPowGate, cirq.XPowGate), True, None),
    "cirq x": (lambda: in_cirq(cirq.XPowGate), False, "XPowGate that never occur"),
    "cirq x and z": (
        lambda: in_cirq(cirq.XPowGate, cirq.ZPowGate),
        True,
        "XPowGate.* applied to HPowGate",
    ),
    "cirq other qubits": (
        lambda: in_cirq(cirq.HPowGate, qubit=cirq.GridQubit(1, 1)),
        False,
        "no error for the gates and qubits",
    ),
    "pennylane cnot": (lambda: in_pennylane(qml.CNOT), True, None),
    "pennylane readout": (lambda: in_pennylane(measurement=qml.probs), True, None),
    "pennylane cz": (lambda: in_pennylane(qml.CZ), False, "errors for CZ that never occur"),
    "pennylane cz and h": (lambda: in_pennylane(qml.CZ, qml.H), True, "CZ .* applied to CNOT"),
    "pennylane counts": (
        lambda: in_pennylane(qml.H, measurement=qml.counts),
        True,
        "CountsMP.* applied to ProbabilityMP",
    ),
    "pennylane insert": (
        lambda: qml.noise.insert(qml.device("default.mixed"), qml.BitFlip, 0.05, position="end"),
        True,
        None,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_noise_acts_or_there_is_a_warning(case):
    make, acts, words = CASES[case]
    result = pied.run(6, backend=make(), shots=200, seed=1)
    warnings = [text for text in result.warnings if "noise model" in text]
    # With no noise, every shot at t = 0 reads 0.
    assert (result.purity.raw[0] < 0.95) if acts else (result.purity.raw[0] == 1)
    assert len(warnings) == bool(words)
    assert all(re.search(words, text) for text in warnings), warnings


def test_a_fake_keeps_the_noise_model_that_the_user_set():
    fake = with_noise_option(FakeManilaV2())
    purity = pied.run(6, backend=fake, shots=2000, seed=1).purity.raw[0]
    assert purity == pytest.approx(0.8**2, abs=0.04)
    assert fake.options.noise_model == aer_model("measure")


def test_the_plan_warns_too_but_not_of_a_vendors_own_model():
    assert "noise model" in str(pied.plan(6, backend=aer("t")).warnings)
    machine = engine.create_default_noisy_quantum_virtual_machine("rainbow")
    for backend in (machine.get_sampler("rainbow"), AerSimulator.from_backend(FakeManilaV2())):
        assert "noise model" not in str(pied.plan(6, backend=backend).warnings)
