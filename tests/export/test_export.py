"""Exported circuits, as other SDKs read them, and the folder that holds them."""

import csv
import json

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Operator, Statevector

import pied_core as pied
from pied_core.circuits import Angle, spin_coherent_state
from pied_core.devices import Instruction, Listing, matrix_of
from pied_core.devices.gates import SIGNATURES
from pied_core.errors import InputError
from pied_core.export.qasm import QasmWriter
from support.brute_force import brute_purity
from support.chips import Chip, grid
from support.counts import purity_of

LOADERS = {"2": qasm2.loads, "3": qasm3.loads}


def chances_in(circuit):
    """By bit string, on the qubits that are in use."""
    used = list(dict.fromkeys(qubit for step in circuit.data for qubit in step.qubits))
    narrow, measured = QuantumCircuit(used), {}
    for step in circuit.data:
        if step.clbits:
            measured[circuit.find_bit(step.clbits[0]).index] = used.index(step.qubits[0])
        else:
            narrow.append(step)
    return Statevector(narrow).probabilities_dict([measured[bit] for bit in sorted(measured)])


def rows_of(folder):
    with (folder / "times.csv").open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("protocol", ["echo", "swap", "bell"])
@pytest.mark.parametrize(("dialect", "bound"), [("3", True), ("3", False), ("2", True)])
def test_qiskit_reads_the_right_purity_from_the_export(cli, protocol, dialect, bound):
    words = ["--protocol", protocol, "--state", "spin:1.1,0.7", *(["--time", 3.7] * bound)]
    circuit = LOADERS[dialect](cli("export", 6, "--qasm", dialect, *words).out)
    assert circuit.num_parameters == (not bound)
    purity = purity_of(protocol, chances_in(circuit.assign_parameters([3.7] * (not bound))))
    assert purity == pytest.approx(brute_purity(spin_coherent_state(4, 1.1, 0.7), 3.7), abs=1e-12)


def by_cirq(text):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    circuit = cirq.drop_terminal_measurements(circuit_from_qasm(text))
    return cirq.Circuit(cirq.decompose(circuit)).unitary(sorted(circuit.all_qubits()))


def by_pytket(text):
    from pytket.qasm import circuit_from_qasm_str

    return circuit_from_qasm_str(text.partition("measure")[0]).get_unitary()


def by_qiskit(load):
    return lambda text: Operator(load(text).remove_final_measurements(False).reverse_bits()).data


@pytest.mark.parametrize(
    ("dialect", "unitary"),
    [
        ("3", by_qiskit(qasm3.loads)),
        ("2", by_qiskit(lambda text: qasm2.loads(text, strict=True))),
        ("2", by_qiskit(QuantumCircuit.from_qasm_str)),
        ("2", by_cirq),
        ("2", by_pytket),
    ],
    ids=["qasm3", "strict qasm2", "from_qasm_str", "cirq", "pytket"],
)
def test_every_native_gate_means_the_same_to_each_sdk(dialect, unitary):
    for name, (width, count) in SIGNATURES.items():
        step = Instruction(name, tuple(range(width)), tuple(map(Angle, [0.7, -1e-05, 2.1][:count])))
        text = QasmWriter(Listing((step,), step.qubits), dialect).text(0.0)
        overlap = np.vdot(unitary(text), matrix_of(step)) / 2**width
        assert abs(overlap) == pytest.approx(1), name


def test_openqasm_2_needs_a_time():
    with pytest.raises(InputError, match="--time"):
        pied.export(6, qasm="2")


def test_a_folder_has_a_circuit_for_each_time_of_the_plan(cli, tmp_path):
    assert "pied analyze circuits" in cli("export", 6, "--out", "circuits").out
    rows = rows_of(tmp_path / "circuits")
    assert list(rows[0]) == ["file", "t"]
    assert [float(row["t"]) for row in rows] == list(pied.plan(6).times)
    for row in rows:
        text = (tmp_path / "circuits" / row["file"]).read_text()
        assert text == pied.export(6, time=float(row["t"]))


@pytest.mark.parametrize("name", ["t0005.qasm", "times.csv", "setup.json"])
def test_a_folder_never_overwrites_and_leaves_no_part(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="never overwritten"):
        pied.export(6, out=tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "mine"}


def test_the_same_export_can_be_made_again_but_no_other(tmp_path):
    assert pied.export(6, out=tmp_path) == pied.export(6, out=tmp_path)
    with pytest.raises(InputError, match="never overwritten"):
        pied.export(6, out=tmp_path, protocol="swap")
    assert len(list(tmp_path.iterdir())) == 11


@pytest.mark.parametrize("dialect", LOADERS)
@pytest.mark.parametrize("options", [{}, {"twirl": 2}], ids=str)
def test_circuits_for_a_chip_keep_to_its_gates_and_give_the_primes(dialect, options, tmp_path):
    chip = Chip(grid(3, 4))
    exported = pied.export(6, backend=chip, qasm=dialect, out=tmp_path, **options)
    texts = set()
    for row in rows_of(tmp_path):
        texts.add(text := (tmp_path / row["file"]).read_text())
        circuit = LOADERS[dialect](text)
        for step in circuit.data:
            qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
            assert qubits in chip.chip.gates[step.name]
        (tmp_path / row["file"]).with_suffix(".json").write_text(json.dumps(chances_in(circuit)))
    assert len(texts) == exported.circuits == 9 * options.get("twirl", 1)
    result = pied.analyze(tmp_path)
    uniform = np.full(4, 0.5)
    assert result.purity.raw == pytest.approx([brute_purity(uniform, t) for t in result.purity.t])
    assert (result.primes, result.device) == ([2, 3, 5], chip.chip.name)


def test_folded_circuits_come_back_as_noise_scales(tmp_path):
    exported = pied.export(6, scales=[1, 2, 3], out=tmp_path, qasm="2")
    in_order = []
    for row in rows_of(tmp_path):
        circuit = qasm2.load(tmp_path / row["file"])
        gates = circuit.count_ops()["cx"]
        assert gates == float(row["scale"]) * exported.two_qubit_gates
        # Each gate takes the same share of the signal, so a straight line undoes the noise.
        kept = 1 - gates / 200
        chances = chances_in(circuit)
        in_order.append(
            {b: kept * chances.get(b, 0) + (1 - kept) / 4 for b in ("00", "01", "10", "11")}
        )
    (tmp_path / "all.json").write_text(json.dumps(in_order))
    result = pied.analyze(tmp_path / "all.json", shots=10**6)
    assert result.mitigation.scales == exported.scales
    exact = [brute_purity(np.full(4, 0.5), t) for t in result.purity.t]
    assert result.purity.mitigated == pytest.approx(exact)


def test_qiskit_does_not_undo_the_folds_of_openqasm_3(tmp_path):
    from qiskit import transpile

    exported = pied.export(6, scales=[1, 3], out=tmp_path)
    circuit = qasm3.load(tmp_path / "s02_t0001.qasm")
    compiled = transpile(circuit, basis_gates=["cx", "rz", "sx"], optimization_level=2)
    assert compiled.count_ops()["cx"] == 3 * exported.two_qubit_gates
