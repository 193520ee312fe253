"""The kit passes sound backends of every kind, and names the fault of each broken one."""

from dataclasses import replace

import numpy as np
import pytest

from pied_core.circuits import (
    CNOT,
    PROTOCOLS,
    Angle,
    Circuit,
    ControlledSwap,
    Cost,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    custom_state,
)
from pied_core.plugins import (
    JobLimits,
    JobStatus,
    TransientError,
)
from pied_core.testing.reference import reference_probabilities
from support.brute_force import brute_purity
from support.toy_backends import (
    NoisyDevice,
    Queue,
    Sampler,
    Toy,
    failures,
    remote,
    vary,
    with_program,
)


def misreading(kind, change, base):
    def misread(self, circuit):
        operations = (change(op) if isinstance(op, kind) else op for op in circuit.operations)
        return replace(circuit, operations=tuple(operations))

    return vary(base, misread=misread)


def measuring(order, base):
    return vary(base, misread=lambda self, c: replace(c, measured=tuple(order(c.measured))))


def flipped(part):
    return replace(part, angle=-part.angle)


@pytest.mark.parametrize(
    "backend",
    [Toy, Sampler, NoisyDevice, remote(), remote(base=NoisyDevice)],
    ids=["exact", "sampler", "noisy device", "remote", "noisy remote"],
)
def test_sound_backends_pass(backend):
    assert failures(backend) == {}


CIRCUIT_FAULTS = {
    "reversed bits": (lambda base: measuring(reversed, base), "bit order 012", "most significant"),
    "sorted bits": (lambda base: measuring(sorted, base), "bit order 102", "most significant"),
    "flipped RY": (lambda base: misreading(RotateY, flipped, base), "RotateY", "sign"),
    "flipped RZ": (lambda base: misreading(RotateZ, flipped, base), "WalshLayer Z", "sign"),
    "flipped Walsh terms": (
        lambda base: misreading(
            WalshLayer, lambda layer: WalshLayer(tuple(map(flipped, layer.terms))), base
        ),
        "WalshLayer ZZ",
        "sign",
    ),
    "doubled RY": (
        lambda base: misreading(RotateY, lambda g: replace(g, angle=g.angle + g.angle), base),
        "RotateY",
        "factor 2",
    ),
    "reversed CNOT": (
        lambda base: misreading(CNOT, lambda gate: CNOT(gate.target, gate.control), base),
        "CNOT 01",
        "control",
    ),
    "sorted swap": (
        lambda base: misreading(ControlledSwap, lambda g: ControlledSwap(*sorted(g.qubits)), base),
        "ControlledSwap 102",
        "in any order",
    ),
    "little-endian Prepare": (
        lambda base: misreading(Prepare, lambda p: replace(p, qubits=p.qubits[::-1]), base),
        "Prepare",
        "most significant",
    ),
    "Prepare never inverted": (
        lambda base: misreading(Prepare, lambda p: replace(p, inverse=False), base),
        "Prepare inverse",
        "inverse",
    ),
}


@pytest.mark.parametrize("fault", CIRCUIT_FAULTS)
def test_a_misread_circuit_is_named_even_on_a_noisy_device_with_few_shots(fault):
    plant, case, words = CIRCUIT_FAULTS[fault]
    assert (
        words
        in failures(remote(base=plant(NoisyDevice)), only="test_circuit")[f"test_circuit {case}"]
    )


def sampling(function):
    return with_program(Toy, sample=lambda self, *arguments: function(self.native, *arguments))


def overlapping_streams(program, times, shots, seeds):
    """Row i replays one stream from its i-th number on, as Aer does with neighbouring seeds."""
    stream = np.random.default_rng(0).random(shots + 16)
    return np.array(
        [
            np.histogram(stream[seed % 16 :][:shots], np.r_[0, row.cumsum()])[0]
            for row, seed in zip(program.probabilities(times), seeds, strict=True)
        ]
    )


def cancelling_fold(self, program, folding):
    folded = Toy.fold(self, program, folding)
    folded.native = program.native
    return folded


FRESH = np.random.default_rng(5)
FAULTS = {
    "reversed bits": (measuring(reversed, Toy), "test_circuit bit order 012", "most significant"),
    "a slightly wrong angle": (
        misreading(RotateY, lambda gate: replace(gate, angle=gate.angle + Angle(1e-8)), Toy),
        "test_circuit RotateY",
        "misses",
    ),
    "a reused seed": (
        sampling(lambda program, t, shots, seeds: program.sample(t, shots, [seeds[0]] * len(t))),
        "test_samples_are_independent",
        "too alike",
    ),
    "overlapping streams": (sampling(overlapping_streams), "test_samples_are_independent", "alike"),
    "shots counted twice": (
        sampling(lambda program, t, shots, seeds: 2 * program.sample(t, shots // 2, seeds)),
        "test_samples_are_independent",
        "times the variance",
    ),
    "ignored seeds": (
        sampling(lambda p, t, shots, _: p.sample(t, shots, FRESH.integers(2**63, size=len(t)))),
        "test_seeds_repeat",
        "second call",
    ),
    "one seed for a chunk": (
        sampling(
            lambda p, t, shots, seeds: p.sample(t, shots, [seeds[0] ^ i for i in range(len(t))])
        ),
        "test_rows_do_not_depend_on_chunks",
        "alone",
    ),
    "frequencies for counts": (
        sampling(lambda program, t, shots, seeds: program.sample(t, shots, seeds) / shots),
        "test_one_time_and_one_shot",
        "integers",
    ),
    "a lost axis": (
        sampling(lambda program, *arguments: program.sample(*arguments).squeeze()),
        "test_one_time_and_one_shot",
        "shape (1, 8)",
    ),
    "a false claim of exact": (
        vary(Sampler, abilities=frozenset({"exact"})),
        "test_circuit Hadamard",
        "'exact' is claimed",
    ),
    "a false claim of remote": (
        vary(Toy, abilities=frozenset({"remote"})),
        "test_circuit Hadamard",
        "'remote' is claimed",
    ),
    "a false claim of noise": (
        vary(Sampler, simulated_noise=lambda self: 0.0),
        "test_noise ControlledSwap 120",
        "fully mixed",
    ),
    "a false claim to be noiseless": (
        vary(NoisyDevice, noiseless=True),
        "test_circuit Hadamard",
        "misses",
    ),
    "an unknown ability": (
        vary(Toy, abilities=frozenset({"exact", "zne"})),
        "test_declarations",
        "known ones",
    ),
    "another meaning of noise": (
        vary(Toy, simulated_noise=lambda self: self.noise * 16 / 15),
        "test_noise CNOT 10",
        "noise/16",
    ),
    "no folding": (vary(Toy, fold=lambda self, program, _: program), "test_folding", "multiply"),
    "cancelled folding": (
        vary(Toy, fold=cancelling_fold),
        "test_folding_raises_the_noise",
        "cancel",
    ),
    "no cost": (with_program(Toy, cost=lambda self: Cost(3, 0, 0)), "test_cost", "really run"),
    "facts that are no JSON": (
        with_program(Toy, facts=lambda self: {"layout": np.arange(3)}),
        "test_facts_restore_the_program",
        "JSON",
    ),
    "a layout that changes": (
        with_program(Toy, facts=lambda self: {"layout": id(self)}),
        "test_facts_restore_the_program",
        "recompile",
    ),
    "no memory check": (
        vary(Toy, misread=lambda self, c: c if c.width < 9 else Circuit(1, (), (0,))),
        "test_too_large_a_circuit_is_refused",
        "require_memory",
    ),
    "forgotten tags": (
        remote(vary(Queue, find=lambda self, tag: [])),
        "test_jobs_outlive_the_process",
        "paying twice",
    ),
    "tags kept in memory": (
        vary(remote(), queue=lambda self: Queue({})),
        "test_jobs_outlive_the_process",
        "paying twice",
    ),
    "one job for a tag": (
        remote(vary(Queue, find=lambda self, tag: Queue.find(self, tag)[:1])),
        "test_twin_jobs_are_found_and_cancelled",
        "list them all",
    ),
    "a lost sweep": (
        remote(vary(Queue, counts=lambda self, job: Queue.counts(self, job)[:1])),
        "test_circuit Hadamard",
        "for each of",
    ),
    "the service's own states": (
        remote(vary(Queue, status=lambda self, job: JobStatus("COMPLETED"))),
        "test_circuit Hadamard",
        "translate",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named(fault):
    backend, test, words = FAULTS[fault]
    assert words in failures(backend, only=test.split()[0])[test]


def test_a_remote_backend_pays_for_three_jobs_and_under_70000_shots():
    backend = remote()
    failures(backend)
    tables = [table for job in backend.service.values() for table in job["counts"]]
    assert len(backend.service) == 3
    assert sum(table.sum() for table in tables) < 70_000


def test_a_job_that_never_ends_is_cancelled_and_not_submitted_again():
    backend = remote(vary(Queue, status=lambda self, job: JobStatus("queued")))
    assert "still queued" in failures(backend, timeout=0)["test_circuit Hadamard"]
    assert [job["states"] for job in backend.service.values()] == [["cancelled"]] * 3


def test_small_job_limits_and_lost_replies_are_no_fault():
    calls = []

    def status(self, job_id):
        calls.append(job_id)
        if len(calls) % 2:
            raise TransientError("no reply")
        return Queue.status(self, job_id)

    backend = remote(vary(Queue, limits=JobLimits(15_000, poll_interval=0), status=status))
    assert failures(backend) == {}
    assert len(backend.service) > 3


@pytest.mark.parametrize("protocol", PROTOCOLS.values(), ids=PROTOCOLS)
def test_the_reference_simulator_gives_the_purity(protocol):
    state, times = custom_state([1, 2j]), np.array([0, 7.0, 19.0])
    probabilities = reference_probabilities(protocol.circuit(state, 0.1), times)
    purity = protocol.purity(probabilities[:, protocol.hits(2)].sum(axis=1))
    assert purity == pytest.approx(brute_purity(state, times), abs=1e-13)
