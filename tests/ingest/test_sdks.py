"""The round trip through real SDKs: exported circuits run, and their results are saved and read."""

import base64
import io
import json
import subprocess
import sys
import zlib
from collections import Counter

import numpy as np
import pytest

import pied_core as pied
from pied_core.errors import InputError
from support.counts import purity_of

SHOTS = 20000
PRIMES = [2, 3, 5]


@pytest.fixture(params=["echo", "swap", "bell"])
def protocol(request):
    return request.param


@pytest.fixture
def texts(protocol, tmp_path):
    pied.export(6, protocol=protocol, qasm="2", out=tmp_path)
    return {path: path.read_text() for path in sorted(tmp_path.glob("*.qasm"))}


@pytest.fixture
def check(protocol, tmp_path):
    """Each object, and each text as a file in the exported folder, gives what the counts do."""

    def check(counts, objects=(), files=()):
        expected = pytest.approx([purity_of(protocol, each) for each in counts])
        results = [pied.analyze(each, dimension=4, protocol=protocol) for each in objects]
        for text in files:
            (tmp_path / "saved.json").write_text(text)
            results.append(pied.analyze(tmp_path / "saved.json"))
        for result in results:
            assert result.purity.raw == expected
            assert (result.primes, result.shots) == (PRIMES, SHOTS)

    return check


def check_one_file_each(texts, saved):
    for path, text in zip(texts, saved, strict=True):
        path.with_suffix(".json").write_text(text)
    assert pied.analyze(path.parent).primes == PRIMES


def test_qiskit_backend_results(texts, check):
    from qiskit import QuantumCircuit
    from qiskit.result import QuasiDistribution
    from qiskit_aer import AerSimulator
    from qiskit_ibm_runtime import RuntimeEncoder

    circuits = list(map(QuantumCircuit.from_qasm_str, texts.values()))
    simulator = AerSimulator(seed_simulator=1)
    result = simulator.run(circuits, shots=SHOTS).result()
    counts = result.get_counts()
    quasi = [QuasiDistribution({k: n / SHOTS for k, n in c.items()}, SHOTS) for c in counts]
    check(
        counts,
        [result, counts, result.to_dict(), quasi, [each.int_outcomes() for each in counts]],
        [json.dumps(counts), json.dumps(result.to_dict()), json.dumps(result, cls=RuntimeEncoder)],
    )
    singles = (simulator.run(each, shots=SHOTS, memory=True).result() for each in circuits)
    check_one_file_each(texts, (json.dumps(each.to_dict()) for each in singles))


def test_qiskit_sampler_results(protocol, texts, check):
    from qiskit import QuantumCircuit, qasm3
    from qiskit_aer.primitives import SamplerV2
    from qiskit_ibm_runtime import RuntimeEncoder

    def encoded(value):
        return json.dumps(value, cls=RuntimeEncoder)

    sampler = SamplerV2(seed=1, default_shots=SHOTS)
    result = sampler.run(map(QuantumCircuit.from_qasm_str, texts.values())).result()
    counts = [each.data.c.get_counts() for each in result]
    check(counts, [result, list(result)], [encoded(result), encoded([e.data.c for e in result])])
    check_one_file_each(texts, map(encoded, result))

    circuit, times = qasm3.loads(pied.export(6, protocol=protocol)), np.array(pied.plan(6).times)
    sweep = sampler.run([(circuit, times[:, None])]).result()
    counts = [sweep[0].data.c.get_counts(point) for point in range(9)]
    with_times = {"times": times, "result": sweep}
    check(
        counts, [sweep, sweep[0], sweep[0].data.c, with_times], [*map(encoded, (sweep, with_times))]
    )

    jobs = [sampler.run([(circuit, part[:, None])]).result() for part in (times[:5], times[5:])]
    counts = [
        bits.get_counts()
        for job in jobs
        for bits in (job[0].data.c[i] for i in range(job[0].data.size))
    ]
    check(counts, [jobs], [encoded(jobs)])


def test_cirq_results(texts, check):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    simulator = cirq.Simulator(seed=1)
    results = [simulator.run(circuit_from_qasm(text), repetitions=SHOTS) for text in texts.values()]
    keys = sorted(results[0].measurements)
    rows = [np.hstack([result.measurements[key] for key in keys]) for result in results]
    counts = [Counter("".join(map(str, row)) for row in each.tolist()) for each in rows]
    histograms = [Counter({tuple(map(int, b)): n for b, n in each.items()}) for each in counts]
    check(
        counts,
        [results, [r.measurements for r in results]],
        [cirq.to_json(results), str(histograms)],
    )
    check_one_file_each(texts, map(cirq.to_json, results))


def test_a_cirq_sweep_brings_its_times(saved):
    import cirq
    import sympy

    qubit, times = cirq.LineQubit(0), np.linspace(0, np.pi / 0.1, 9)
    circuit = cirq.Circuit(cirq.rx(sympy.Symbol("x") / 30)(qubit), cirq.measure(qubit, key="c"))
    results = cirq.Simulator(seed=1).run_sweep(circuit, cirq.Points("x", times[::-1]), 100)
    expected = [1 - 2 * result.histogram(key="c")[1] / 100 for result in results[::-1]]
    for source in (results, saved(cirq.to_json(results), "sweep.json")):
        assert pied.analyze(source, dimension=4).purity.raw == pytest.approx(expected)


def test_pytket_results(texts, check):
    from pytket import Circuit, OpType
    from pytket.backends.backendresult import BackendResult
    from pytket.qasm import circuit_from_qasm_str
    from pytket.utils import OutcomeArray

    def run(text):
        """pytket has a simulator of its own, but no sampler."""
        circuit = circuit_from_qasm_str(text)
        unitary = Circuit(circuit.n_qubits)
        for command in circuit:
            if command.op.type != OpType.Measure:
                unitary.add_gate(command.op, command.args)
        chances = np.abs(unitary.get_statevector()) ** 2
        states = generator.choice(len(chances), SHOTS, p=chances / chances.sum())
        qubit_of = {bit: qubit.index[0] for qubit, bit in circuit.qubit_to_bit_map.items()}
        shifts = [circuit.n_qubits - 1 - qubit_of[bit] for bit in circuit.bits]
        shots = OutcomeArray.from_readouts(states[:, None] >> shifts & 1)
        return BackendResult(c_bits=circuit.bits, shots=shots)

    generator = np.random.default_rng(1)
    results = list(map(run, texts.values()))
    histograms = [result.get_counts() for result in results]
    counts = [{"".join(map(str, bits)): n for bits, n in each.items()} for each in histograms]
    counted = [
        BackendResult(
            c_bits=result.get_bitlist(),
            counts=Counter({OutcomeArray.from_readouts([b]): int(n) for b, n in each.items()}),
        )
        for result, each in zip(results, histograms, strict=True)
    ]
    saved = [json.dumps([each.to_dict() for each in kind]) for kind in (results, counted)]
    check(counts, [counted, histograms], [*saved, str(histograms)])
    check_one_file_each(texts, (json.dumps(each.to_dict()) for each in counted))


def bit_array(data):
    array = {"__type__": "ndarray", "__value__": base64.b64encode(zlib.compress(data)).decode()}
    return {"__type__": "BitArray", "__value__": {"array": array, "num_bits": 1}}


def npy(array, **options):
    np.save(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def test_decoding_imports_no_sdk_and_nothing_that_a_file_names(saved, tmp_path):
    (tmp_path / "named.py").write_text("raise SystemExit('imported')")
    named = {"__type__": "settings", "__module__": "named", "__class__": "A", "__value__": {}}
    shots = np.arange(9 * 40, dtype=np.uint8).reshape(9, 40, 1) % 2
    path = saved({"a": named, "b": {"cirq_type": "named.A"}, "c": bit_array(npy(shots))})
    script = (
        f"import sys, pied_core; print(pied_core.analyze({str(path)!r}, dimension=4).shots, "
        "{'qiskit', 'cirq', 'pandas', 'pytket', 'named'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert output == "40 set()\n"


def header_only(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (bit_array(npy(np.array([{}], object), allow_pickle=True)), "damaged"),
        (bit_array(header_only((9, 10**9, 1))), "more than 64 MiB"),
        (bit_array(header_only((9, 10, 1))), "damaged"),
        (bit_array(b"no array"), "damaged"),
        ({"__type__": "PrimitiveResult", "__value__": {}}, "damaged"),
        ({"__type__": "EstimatorPubResult", "__value__": {}}, "Sampler"),
        ({"backend_name": "a", "success": False, "results": [{"success": False}]}, "1 failed"),
        ({"cirq_type": "ResultDict", "records": {"c": {"binary": True}}}, "damaged"),
        ({"bits": [], "qubits": [], "shots": {"array": [[300]], "width": 1}}, "damaged"),
    ],
    ids=range(9),
)
def test_a_damaged_result_is_refused(document, message, saved):
    with pytest.raises(InputError, match=message):
        pied.analyze(saved(document), dimension=4)


SAMPLED = [1, 0.674, 0.387, 0.28, 0.256, 0.399, 0.347, 0.411, 0.484]


@pytest.fixture
def reference_counts(reference_data):
    folder = reference_data.parent / "counts"
    return folder if folder.is_dir() else pytest.skip("no counts beside PIED_REFERENCE_DATA")


def test_the_reference_counts(reference_counts):
    for name in (
        "times_and_counts.json",
        "t_P0.csv",
        "sampler_runtime_encoder.json",
        "cirq_sweep.json",
    ):
        assert pied.analyze(reference_counts / name, dimension=4).purity.raw == pytest.approx(
            SAMPLED
        )
    for name in ("d8_quasi_dists.json", "d8_t_0_1_probs.csv"):
        assert pied.analyze(reference_counts / name, dimension=8).primes == [2, 3, 5, 7, 11, 13]
    path = reference_counts / "aer_result_to_dict.json"
    zeros = [each["data"]["counts"]["0x0"] for each in json.loads(path.read_text())["results"]]
    assert pied.analyze(path, dimension=4).purity.raw == pytest.approx(np.array(zeros) / 1000 - 1)
