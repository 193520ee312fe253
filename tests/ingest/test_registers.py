"""Results with several registers, wider outcomes or measurement flips give the protocol's bits."""

import json

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.primitives import BitArray
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2
from qiskit_ibm_runtime import RuntimeEncoder

import pied_core as pied
from pied_core.errors import InputError
from support.counts import purity_of, sampled

S = sampled(shots=400)


def raw(source, sample=S, **options):
    return pytest.approx(sample.analyze(source, **options).purity.raw)


def encoded(value):
    return json.dumps(value, cls=RuntimeEncoder)


def shots_of(sample):
    """Indexed by time, shot and bit."""
    return np.array([[list(map(int, bits)) for bits in shots] for shots in sample.shot_lists()])


@pytest.fixture
def circuits(tmp_path):
    pied.export(6, qasm="2", out=tmp_path)
    return [QuantumCircuit.from_qasm_file(path) for path in sorted(tmp_path.glob("*.qasm"))]


def test_the_register_c_is_found_beside_meas(circuits, saved, cli):
    for circuit in circuits:
        circuit.measure_all()
    result = AerSimulator(seed_simulator=1).run(circuits, shots=400).result()
    counts = result.get_counts()
    expected = [
        np.mean([k.endswith(" 00") for k, n in c.items() for _ in range(n)]) for c in counts
    ]
    assert raw(result) == expected
    assert raw(result, register="meas", bits=[4, 5]) == expected
    assert raw(saved(counts)) == expected
    assert raw(counts, bits=(6, 7)) == expected
    path = saved(result.to_dict())
    for flags in (["--register", "c"], ["--register", "meas"], ["--bits", "6,7"]):
        assert cli("analyze", path, *flags, "--json").json()["purity"]["raw"] == pytest.approx(
            expected
        )
    for source, options, message in [
        (counts, {}, "show 8 bits.*--bits"),
        (counts, {"register": "c"}, "names no register 'c'; pass --bits"),
        (result, {"register": "d"}, "choose from 'meas', 'c'"),
        (counts, {"bits": (7, 8)}, "from 0 to 7"),
        (counts, {"bits": (7, 7)}, "different positions"),
    ]:
        with pytest.raises(InputError, match=message):
            S.analyze(source, **options)


def test_a_sampler_gives_the_chosen_register_or_the_exported_qubits(circuits, saved):
    sampler = SamplerV2(seed=1, default_shots=400)
    everything = [circuit.remove_final_measurements(inplace=False) for circuit in circuits]
    for circuit in everything:
        circuit.measure_all()
    pubs = sampler.run(everything).result()
    expected = [purity_of("echo", pub.data.meas.slice_bits([0, 1]).get_counts()) for pub in pubs]
    assert raw(saved(encoded(pubs), "job.json")) == expected
    for circuit in everything:
        circuit.add_register(own := ClassicalRegister(2, "mine"))
        circuit.measure([0, 1], own)
    pubs = sampler.run(everything).result()
    assert raw(pubs, register="mine") == [purity_of("echo", p.data.mine.get_counts()) for p in pubs]
    with pytest.raises(InputError, match=r"--register \(meas, mine\)"):
        S.analyze(pubs)


def test_a_long_list_of_bit_arrays_is_read():
    s = sampled(dimension=8, points=33, shots=400)
    assert raw([BitArray.from_counts(counts) for counts in s.counts], s) == s.purities


def test_all_qubits_of_a_chip_are_reduced_to_the_exported_ones(tmp_path, saved):
    bell = sampled("bell", shots=400)
    pied.export(6, out=tmp_path, protocol="bell")
    setup = json.loads((tmp_path / "setup.json").read_text())
    saved(setup | {"measured": [27, 1, 3, 15], "device": "chip"}, "setup.json")
    wide = np.random.default_rng(1).integers(0, 2, (9, 400, 30))
    wide[:, :, [27, 1, 3, 15]] = shots_of(bell)
    for n, rows in enumerate(wide.tolist()):
        saved({"measurements": rows, "measuredQubits": [*range(30)]}, f"t{n:04}/results.json")
    assert raw(tmp_path, bell) == bell.purities
    for source in ({"samples": wide}, list(wide)):
        assert raw(source, bell, bits=(27, 1, 3, 15)) == bell.purities


def test_the_flips_of_ibms_executor_are_undone(circuits, saved, tmp_path):
    from ibm_quantum_schemas.common import CompressedTensorModel, TensorModel
    from qiskit_ibm_runtime import Executor
    from qiskit_ibm_runtime.quantum_program import QuantumProgram
    from samplomatic import build
    from samplomatic.transpiler import generate_boxing_pass_manager

    program, boxing = QuantumProgram(shots=100), generate_boxing_pass_manager(enable_gates=False)
    for circuit in circuits:
        template, samplex = build(boxing.run(circuit))
        program.append_samplex_item(template, samplex=samplex, shape=(8,))
    result = Executor(AerSimulator()).run(program).result()
    expected = [(~(each["c"] ^ each["measurement_flips.c"]).any(axis=-1)).mean() for each in result]
    assert expected[0] == 1
    items = list(map(dict, result))
    texts = [
        encoded(items),
        json.dumps([{k: v.tolist() for k, v in each.items()} for each in items]),
    ]
    for model in (TensorModel, CompressedTensorModel):
        tensors = [{k: model.from_numpy(v).model_dump() for k, v in each.items()} for each in items]
        texts.append(json.dumps({"data": [{"results": each} for each in tensors]}))
    for n, item in enumerate(items):
        np.savez(tmp_path / f"t{n:04}.npz", **item)
    for source in (result, list(result), tmp_path):
        assert raw(source) == expected
    for text in texts:
        assert raw(saved(text, "job.json")) == expected


@pytest.mark.parametrize("twirls", [2, 400])
@pytest.mark.parametrize("time_axis", [0, 1])
def test_flips_are_undone_in_a_sweep_of_any_shape(twirls, time_axis):
    bits = shots_of(S).reshape(9, twirls, -1, 2).astype(bool).swapaxes(0, time_axis)
    flips = np.random.default_rng(1).integers(0, 2, (*bits.shape[:2], 1, 2)).astype(bool)
    result = S.analyze([{"alpha": bits ^ flips, "measurement_flips.alpha": flips}])
    assert result.purity.raw == pytest.approx(S.purities)
    assert result.total_shots == 9 * 400


@pytest.mark.parametrize(
    "record",
    [
        lambda bits: {"counts": {"00": 400}, "measurement_flips": [[1, 0]]},
        lambda bits: {"c": bits, "measurement_flips.c": [[1, 0, 1]]},
        lambda bits: {"c": bits, "pauli_signs": [1, 0]},
        lambda bits: {"00": 400, "flips": "01"},
    ],
)
def test_a_correction_that_cannot_be_applied_is_refused(record):
    with pytest.raises(InputError, match="changes what the outcomes mean"):
        S.analyze([record(bits) for bits in shots_of(S)])


@pytest.mark.parametrize("keys", [["c"], ["anything"], ["c_0", "c_1"], ["a", "b"]], ids=str)
def test_cirqs_frames_are_shots(keys, saved, tmp_path):
    import cirq

    def result(bits, **others):
        measurements = dict(zip(keys, np.hsplit(bits, len(keys)), strict=True))
        return cirq.ResultDict(measurements=measurements | others)

    frames = [result(bits).data for bits in shots_of(S)]
    assert raw(frames) == S.purities
    for n, frame in enumerate(frames):
        saved(frame.to_csv(), f"run_{n}.csv")
    assert raw(tmp_path) == S.purities
    if keys != ["a", "b"]:
        noise = np.random.default_rng(1).integers(0, 2, (400, 3))
        results = [result(bits, meas=noise) for bits in shots_of(S)]
        for source in (results, [each.data for each in results]):
            assert raw(source, register=keys[0].removesuffix("_0")) == S.purities


def test_pytket_names_its_registers():
    from pytket import Bit
    from pytket.backends.backendresult import BackendResult
    from pytket.utils import OutcomeArray

    names = [Bit("z", 0), Bit("c", 0), Bit("a", 0), Bit("c", 1)]
    results = [
        BackendResult(c_bits=names, shots=OutcomeArray.from_readouts(np.insert(bits, [0, 1], 1, 1)))
        for bits in shots_of(S)
    ]
    assert raw(results) == S.purities


def test_pennylanes_counts_samples_and_probabilities_are_read():
    import pennylane as qml

    def run(measurement):
        @qml.set_shots(400)
        @qml.qnode(qml.device("default.qubit", seed=1))
        def circuit(state):
            qml.StatePrep(state, wires=[0, 1])
            qml.PauliX(2)
            return measurement(wires=[2, 0, 1])

        return [circuit(np.sqrt(row / S.shots)) for row in S.matrix]

    expected = [each["100"] / 400 for each in run(qml.counts)]
    for measurement in (qml.counts, qml.sample, qml.probs):
        assert raw(run(measurement), bits=(1, 2)) == expected


@pytest.mark.parametrize("zero", ["0", "00"])
def test_leading_zeros_may_be_lost_in_some_results(zero):
    s = sampled(dimension=8, points=33)
    assert raw([{zero: 4000}, *s.counts[1:]], s) == s.purities


def test_a_shot_lost_to_rounding_gets_a_notice():
    result = S.analyze({"shots": 400, "counts": [{"00": 399}, *S.counts[1:]]})
    assert result.purity.raw == pytest.approx(S.purities)
    assert "399 of 400" in str(result.warnings)


def test_the_randomisations_of_a_named_circuit_are_its_batches():
    order = [4, 0, 8, 2, 6, 1, 7, 3, 5]
    items = [{"c": bits.reshape(4, 100, 2)} for bits in shots_of(S)[order]]
    result = S.analyze({"metadata": {"names": [f"t{n:04}" for n in order]}, "result": items})
    assert (result.purity.raw, result.batches) == (pytest.approx(S.purities), 4)
