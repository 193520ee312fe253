"""A vendor's BackendV2 with any gates, which runs its circuits on Aer."""

from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import RGate, RXXGate, RZGate
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator

from support.qiskit_devices import steps_of

A, B, C = map(Parameter, "abc")


class Vendor(BackendV2):
    """A processor that PIED has never heard of. It refuses what its target and limits rule out."""

    max_circuits = 4

    def __init__(self, *gates, couplers=None, fails_at=None, qubits=12):
        super().__init__(name="vendor")
        self.submissions, self._fails_at = [], fails_at
        self._target = Target(num_qubits=qubits)
        for gate in (*(gates or (RZGate(A), RGate(A, B), RXXGate(A))), Measure()):
            places = couplers if gate.num_qubits == 2 else [(qubit,) for qubit in range(qubits)]
            self._target.add_instruction(gate, places and dict.fromkeys(places))

    @property
    def target(self):
        return self._target

    @classmethod
    def _default_options(cls):
        options = Options(shots=100)
        options.set_validator("shots", (1, 2000))
        return options

    def run(self, circuits, *, shots):
        assert len(circuits) <= self.max_circuits
        assert shots <= 2000
        for circuit in circuits:
            assert_on_target(circuit, self.target)
        self.submissions.append(circuits)
        if len(self.submissions) == self._fails_at:
            raise ConnectionError("reset")
        return AerSimulator().run(circuits, shots=shots, seed_simulator=len(self.submissions))


def assert_on_target(circuit, target):
    for step, qubits in steps_of(circuit):
        assert target.instruction_supported(step.name, qubits), (step.name, qubits)
