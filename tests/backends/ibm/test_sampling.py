"""What the service is sent, and what is made of its results."""

import tracemalloc

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.primitives import BitArray, DataBin, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit_ibm_runtime.utils.validations import validate_isa_circuits, validate_rzz_pubs

from pied_backends.qiskit_backend.ibm.pubs import counts_of
from pied_core.circuits import PROTOCOLS, Angle, Circuit, Folding, RotateY, uniform_state
from pied_core.devices import Arrangement
from pied_core.plugins import Program, RunError, Sweep, open_backend
from support.brute_force import brute_purity
from support.ibm_cloud import SUBMIT
from support.ibm_executor import active_steps, executions

# Negative and large times take RZZ angles through every quadrant, and 5π takes one to π/2.
TIMES = np.array([9.0, 0.0, 5 * np.pi, -4.0, 17.0, 50.0])
STATE = uniform_state(4)
FLIP = Angle(np.pi)

pytestmark = pytest.mark.filterwarnings("error")


def line(**options):
    return open_backend("qiskit", "ibm_line", options=options)


def measure(backend, sweeps, shots):
    """The counts, as another process that knows only the job's id would fetch them."""
    job_id = backend.queue().submit(sweeps, shots, "tag")
    stranger = line().queue()
    assert stranger.status(job_id).state == "done"
    return stranger.counts(job_id)


def assert_purity(protocol, counts, times):
    shots = counts.sum(axis=1)
    measured = protocol.purity(counts[:, protocol.hits(4)].sum(axis=1) / shots)
    exact = brute_purity(STATE, times)
    assert np.all(np.abs(measured - exact) <= 4.5 * np.sqrt((1 - exact**2 + 1e-12) / shots))


@pytest.mark.parametrize("name", PROTOCOLS)
def test_a_sweep_is_one_pub_that_gives_the_purity(cloud, name):
    backend = line()
    program = backend.compile(PROTOCOLS[name].circuit(STATE, 0.1))
    (counts,) = measure(backend, [Sweep(program, TIMES)], 4000)
    assert counts.shape == (len(TIMES), program.circuit.outcomes)
    assert counts.sum(axis=1).tolist() == [4000] * len(TIMES)
    assert_purity(PROTOCOLS[name], counts, TIMES)
    (item,) = cloud.jobs[0].program.items
    assert item.circuit_arguments.ravel().tolist() == TIMES.tolist()


@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("twirling", [False, True])
@pytest.mark.parametrize("dd", [False, True])
def test_every_option_keeps_the_purity_and_the_folded_gates(cloud, dd, twirling, fractional):
    backend = line(dd=dd, twirling=twirling, fractional=fractional)
    plain = backend.compile(PROTOCOLS["echo"].circuit(STATE, 0.1))
    folded = backend.fold(plain, Folding(3))
    sweeps = [Sweep(plain, TIMES[:5]), Sweep(folded, TIMES[:4]), Sweep(plain, TIMES[5:])]
    for sweep, counts in zip(sweeps, measure(backend, sweeps, 2048), strict=True):
        assert_purity(PROTOCOLS["echo"], counts, sweep.times)

    items = cloud.jobs[0].program.items
    pairs = [[qs for _, qs in active_steps(item.circuit) if len(qs) == 2] for item in items]
    assert len(pairs[0]) == plain.cost().two_qubit_gates
    assert sorted(pairs[1]) == sorted(3 * pairs[0])
    assert ("rzz" in items[0].circuit.count_ops()) == fractional
    assert hasattr(items[0], "samplex") == twirling


def test_decoupling_puts_xy4_on_the_waiting_qubits_only(cloud):
    for backend in (line(), line(dd=True)):
        program = backend.compile(PROTOCOLS["echo"].circuit(STATE, 0.1))
        backend.queue().submit([Sweep(program, TIMES)], 1, "tag")
    bare, decoupled = (job.program.items[0].circuit for job in cloud.jobs)
    used = [{q for _, qubits in active_steps(c) for q in qubits} for c in (bare, decoupled)]
    assert used[0] == used[1] != set(range(10))
    pulses = decoupled.count_ops()["x"] - bare.count_ops().get("x", 0)
    assert pulses > 0
    assert pulses % 4 == 0


@pytest.mark.parametrize("twirling", [False, True])
@pytest.mark.parametrize("points", [1, 3])
def test_a_circuit_without_time_gives_a_row_for_each_point(cloud, points, twirling):
    backend = line(twirling=twirling)
    circuit = Circuit(9, (RotateY(0, FLIP), RotateY(7, FLIP)), measured=tuple(range(9)))
    (counts,) = measure(backend, [Sweep(backend.compile(circuit), TIMES[:points])], 128)
    assert counts[:, 0b100000010].tolist() == [128] * points


@pytest.mark.parametrize("shots", [1, 65, 129, 2049])
def test_twirling_cannot_push_a_full_job_over_the_limit(cloud, shots):
    cloud.holding = True
    backend = line(twirling=True)
    queue = backend.queue()
    program = backend.compile(Circuit(1, (RotateY(0, Angle(rate=1)),), (0,)))
    queue.submit([Sweep(program, TIMES)], shots, "tag")
    growth = executions(cloud.jobs[0].program) / (shots * len(TIMES))
    assert 1 <= growth <= 10**7 / queue.limits.max_executions


def test_a_job_over_the_limit_is_not_submitted(cloud):
    backend = line()
    sweep = Sweep(backend.compile(Circuit(1, (), (0,))), TIMES[:2])
    with pytest.raises(RunError, match="over IBM's limit"):
        backend.queue().submit([sweep], 5 * 10**6 + 1, "tag")
    assert SUBMIT not in cloud.requests


def test_rzz_turns_by_any_fixed_or_swept_angle(cloud):
    native = QuantumCircuit(10, 1)
    native.sx([0, 1])
    for angle in (2.0, -0.4, -2.2, Parameter("t") / 3):
        native.rzz(angle, 0, 1)
    native.rx(-np.pi / 2, 0)
    native.measure(0, 0)
    sweep = Sweep(Program(Circuit(1, (), (0,)), native), TIMES)
    (counts,) = measure(line(fractional=True), [sweep], 10_000)
    assert counts[:, 1] / 10_000 == pytest.approx(np.sin((TIMES / 3 - 0.6) / 2) ** 2, abs=0.02)


def test_fractional_gates_pass_the_clients_own_validation_as_they_are_sent(cloud):
    cloud.holding = True
    backend = open_backend("qiskit", "ibm_kingston", options={"fractional": True, "dd": True})
    circuit = PROTOCOLS["echo"].circuit(uniform_state(16), 0.1)
    plain = backend.arrange(circuit, Arrangement(copies=2, twirl=0))
    times = np.linspace(0, np.pi / 0.1, 129)
    backend.queue().submit(
        [Sweep(plain, times), Sweep(backend.fold(plain, Folding(3)), times)], 8, "tag"
    )
    for item in cloud.jobs[0].program.items:
        assert "rzz" in item.circuit.count_ops()
        validate_isa_circuits([item.circuit], backend.native.target)
        validate_rzz_pubs([SamplerPub.coerce((item.circuit, item.circuit_arguments))])


def test_a_coupler_whose_rzz_is_broken_still_takes_a_cz(cloud):
    """That is how the qubits 132 and 133 are in the snapshot of ibm_fez."""
    cloud.holding = True
    queue = open_backend("qiskit", "ibm_fez", options={"fractional": True}).queue()

    def submit(*rotated):
        native = QuantumCircuit(156, 1)
        native.cz(132, 133)
        native.rzz(1.0, *rotated)
        native.measure(132, 0)
        return queue.submit([Sweep(Program(Circuit(1, (), (0,)), native), TIMES)], 10, "tag")

    assert submit(7, 17) == "job0"
    with pytest.raises(RunError, match="the coupler 132-133 is broken"):
        submit(132, 133)


@pytest.mark.parametrize(("gate", "arguments"), [("h", (0,)), ("cz", (0, 5)), ("rzz", (1.0, 0, 1))])
def test_a_circuit_that_the_device_cannot_run_is_not_submitted(cloud, gate, arguments):
    native = QuantumCircuit(10, 1)
    getattr(native, gate)(*arguments)
    native.measure(0, 0)
    sweep = Sweep(Program(Circuit(1, (), (0,)), native), TIMES)
    with pytest.raises(RunError, match=f"not submitted .The instruction {gate} on"):
        line().queue().submit([sweep], 10, "tag")
    assert SUBMIT not in cloud.requests


def test_counting_needs_less_memory_than_the_shots_themselves():
    outcomes = np.random.default_rng(0).integers(2**10, size=(100, 10_000))
    bits = BitArray(outcomes.astype(">u2").view(np.uint8).reshape(100, -1, 2), 10)
    tracemalloc.start()
    counts = counts_of(SamplerPubResult(DataBin(c=bits, shape=bits.shape)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < outcomes.nbytes / 2
    assert {k: n for k, n in enumerate(counts[7]) if n} == bits.get_int_counts(7)
