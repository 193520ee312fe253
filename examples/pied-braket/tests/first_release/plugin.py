"""Amazon Braket's local simulator as a backend of PIED."""

import numpy as np

from pied_core.circuits import CNOT, Hadamard, RotateY, RotateZ, lower
from pied_core.plugins import Backend, Program, hookimpl, require_memory


class BraketProgram(Program):
    def probabilities(self, times):
        from braket.devices import LocalSimulator

        simulator = LocalSimulator("braket_sv")
        tasks = (simulator.run(self.native, shots=0, inputs={"t": float(t)}) for t in times)
        return np.array([task.result().values[0] for task in tasks])


class BraketBackend(Backend):
    name = "braket"
    requires = ("braket",)
    abilities = frozenset({"exact"})

    def compile(self, circuit):
        from braket.circuits import Circuit, FreeParameter

        require_memory(64 * 2**circuit.width, "Braket's state vector", "lower the dimension")
        # Braket mixes up the bits of some orders of measurement, so the measured qubits go first.
        order = dict.fromkeys([*circuit.measured, *range(circuit.width)])
        wire = {qubit: place for place, qubit in enumerate(order)}
        t = FreeParameter("t")
        native = Circuit().i(range(circuit.width))  # Braket drops qubits that no gate touches.
        for gate in lower(circuit):
            match gate:
                case Hadamard(qubit):
                    native.h(wire[qubit])
                case RotateY(qubit, angle):
                    native.ry(wire[qubit], angle.at(t))
                case RotateZ(qubit, angle):
                    native.rz(wire[qubit], angle.at(t))
                case CNOT(control, target):
                    native.cnot(wire[control], wire[target])
        return BraketProgram(circuit, native.probability(range(len(circuit.measured))))


@hookimpl
def pied_register_backends(register):
    register(BraketBackend)
