"""Whole runs, with Braket's SDK, on processors of each vendor's kind."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from braket.devices import Devices, LocalSimulator
from braket.ir.openqasm import Program

import pied_core as pied
from aws_loopback import simulation
from aws_loopback.processors import CALIBRATED, VENDORS, lattice
from pied_braket_aws.verbatim import write_program
from pied_core.circuits import Circuit, Folding, Hadamard
from pied_core.circuits.protocols import PROTOCOLS
from pied_core.devices import Arrangement
from pied_core.plugins import open_backend

PRIMES = [2, 3, 5, 7, 11, 13]
ONE_TWIRL = {"twirl": 1, "seed": 1, "confirm": True}
SECOND_RELEASE = json.loads(Path(__file__).with_name("second_release.json").read_text())
UNIFORM = (8**-0.5,) * 8


def programs(cloud):
    return [program for task in cloud.tasks.values() for program in task.programs]


def backend_on(cloud):
    return open_backend("braket-aws", cloud.processor.arn)


def written(backend, program, time):
    return write_program(program.listing.at(time), backend.queue().properties)


@pytest.mark.parametrize(("program_sets", "tasks"), [(True, 1), (False, 36)])
def test_the_primes_to_14_take_24_two_qubit_gates(cloud, program_sets, tasks):
    cloud.processor.program_sets = program_sets
    result = pied.run(14, **cloud.target, shots=3000, **ONE_TWIRL)
    assert (result.primes, result.undecided) == (PRIMES, [])
    assert {len(program.pairs) for program in programs(cloud)} == {24}
    assert [task.is_program_set for task in cloud.tasks.values()] == [program_sets] * tasks
    assert cloud.billed_shots == result.total_shots
    assert result.qpu_seconds is None


@pytest.mark.parametrize("vendor", VENDORS)
def test_native_gates_give_the_purity_when_twirled_and_folded(cloud, vendor):
    cloud.processor = VENDORS[vendor]()
    backend, time, levels = backend_on(cloud), 3.7, np.arange(8)
    plain = backend.arrange(PROTOCOLS["echo"].circuit(UNIFORM, 0.1), Arrangement(twirl=1))
    state = np.exp(-0.1j * time * np.outer(levels, levels)) / 8
    purity = np.sum(np.linalg.svd(state, compute_uv=False) ** 4)
    for program in (plain, plain.twirled(5), backend.fold(plain, Folding(3, "local"))):
        read = simulation.read(written(backend, program, time), cloud.processor)
        order = list(dict.fromkeys([*read.measured, *program.listing.qubits]))
        assert simulation.probabilities(read, order)[0, 0, 0].sum() == pytest.approx(purity)


@pytest.mark.parametrize("vendor", VENDORS)
def test_brakets_own_interpreter_reads_a_program_as_the_server_does(cloud, vendor):
    cloud.processor = VENDORS[vendor]()
    backend = backend_on(cloud)
    source = written(backend, backend.compile(PROTOCOLS["echo"].circuit((0.5,) * 4, 0.1)), 7.0)
    read = simulation.read(source, cloud.processor)
    qubits = sorted({qubit for pair in read.pairs for qubit in pair})
    gates = source[: source.index("}") + 1]
    asked = f"{gates}\n#pragma braket result probability {', '.join(f'${q}' for q in qubits)}"
    theirs = LocalSimulator().run(Program(source=asked), shots=0).result().values[0]
    assert simulation.probabilities(read, qubits).ravel() == pytest.approx(theirs)


@pytest.mark.parametrize("vendor", VENDORS)
def test_a_measured_qubit_without_gates_stays_in_zero(cloud, vendor):
    cloud.processor = VENDORS[vendor]()
    backend = backend_on(cloud)
    program = backend.compile(Circuit(2, (Hadamard(0),), (0, 1)))
    read = simulation.read(written(backend, program, 0), cloud.processor)
    assert simulation.probabilities(read, read.measured).ravel() == pytest.approx([0.5, 0, 0.5, 0])


@pytest.mark.parametrize(
    ("vendor", "name", "gates"),
    [
        ("ionq", "zz", 18),
        ("ionq with ms", "ms", 18),
        ("aqt", "xx", 18),
        ("rigetti with iswap", "iswap", 15),
    ],
)
def test_each_machine_gets_its_own_two_qubit_gate(cloud, vendor, name, gates):
    cloud.processor = VENDORS[vendor]()
    backend = backend_on(cloud)
    program = backend.arrange(PROTOCOLS["echo"].circuit(UNIFORM, 0.1), Arrangement(twirl=1))
    read = simulation.read(written(backend, program.twirled(5), 3.7), cloud.processor)
    assert [gate for gate, _, qubits in read.gates if len(qubits) == 2] == [name] * gates


@pytest.mark.parametrize("vendor", SECOND_RELEASE)
def test_a_run_of_the_second_release_is_sent_the_same_text_as_then(cloud, vendor):
    """That release compiled to CZ and RZ gates on every machine. The file has its texts' hashes."""
    cloud.processor, stored = VENDORS[vendor](), SECOND_RELEASE[vendor]
    backend = backend_on(cloud)
    plain = backend.recompile(PROTOCOLS["echo"].circuit((0.5,) * 4, 0.1), stored["facts"])
    plain.require_working()
    programs = plain, plain.twirled(5), backend.fold(plain, Folding(3, "local")).twirled(6)
    texts = [written(backend, program, 3.7).encode() for program in programs]
    assert [hashlib.sha256(text).hexdigest()[:16] for text in texts] == stored["sha256"]


def test_an_ion_trap_that_reports_only_frequencies_finds_the_primes(cloud):
    cloud.processor = VENDORS["ionq"]()
    result = pied.run(6, **cloud.target, **ONE_TWIRL)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    assert cloud.billed_shots == result.total_shots


def test_the_description_holds_the_calibration_and_no_times(cloud):
    cloud.processor.couplers[2, 12] = 0.03
    cloud.processor.readout[13] = 0.07
    cloud.processor.uncalibrated = {(3, 4)}
    chip = backend_on(cloud).description()
    assert set(chip.couplers) == set(cloud.processor.couplers) - {(3, 4)}
    errors = [chip.error("cz", (12, 2)), chip.error("measure", (13,)), chip.error("r", (13,))]
    assert errors == pytest.approx([0.03, 0.07, 2e-4])
    assert (chip.calibration_date, chip.shot_delay) == (CALIBRATED, None)


def test_an_ion_traps_averages_hold_for_all_its_qubits(cloud):
    cloud.processor = VENDORS["aqt"]()
    chip = backend_on(cloud).description()
    assert len(chip.couplers) == 12 * 11 / 2
    assert [chip.error("rxx", (0, 11)), chip.error("measure", (5,))] == pytest.approx(
        [0.004, 0.005]
    )
    assert chip.error("r", (5,)) == pytest.approx(2e-4)


def test_twirled_copies_share_the_shots(cloud):
    result = pied.run(6, **cloud.target, shots=1200, copies=2, twirl=2, seed=1, confirm=True)
    assert (result.primes, result.undecided, result.copies) == ([2, 3, 5], [], 2)
    assert {len(program.measured) for program in programs(cloud)} == {4}
    assert len({tuple(program.gates) for program in programs(cloud)}) == len(programs(cloud))
    assert cloud.billed_shots == result.total_shots


def test_zne_runs_folded_circuits(cloud):
    result = pied.run(6, **cloud.target, **ONE_TWIRL, mitigation="zne", scales=(1, 3), shots=4000)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    plain, folded = sorted({len(program.pairs) for program in programs(cloud)})
    assert folded == 3 * plain


def test_a_budget_in_shots_is_kept(cloud):
    result = pied.run(6, **cloud.target, budget="20000shots", **ONE_TWIRL)
    assert (result.primes, result.undecided) == ([2, 3, 5], [])
    assert result.copies > 1
    assert cloud.billed_shots == result.total_shots <= 20_000


def test_a_budget_in_seconds_is_refused_since_braket_states_no_times(cloud):
    with pytest.raises(pied.InputError, match="shots"):
        pied.run(14, **cloud.target, budget="600", confirm=True)
    assert not cloud.tasks


def test_tasks_keep_within_the_devices_limits(cloud):
    cloud.processor = lattice(shots_range=(100, 150), max_executables=7, max_total_shots=900)
    result = pied.run(2, **cloud.target, shots=400, twirl=8, seed=1, confirm=True)
    # Eight twirls would leave each fewer shots than the device takes.
    assert {task.shots for task in cloud.tasks.values()} == {100}
    assert cloud.billed_shots == result.total_shots


def test_the_question_names_the_account_and_the_state(cloud):
    cloud.processor.status, questions = "PAUSED", []
    with pytest.raises(pied.InputError, match="Nothing was submitted"):
        pied.run(6, **cloud.target, confirm=questions.append)
    for words in ("123456789012", "paused"):
        assert words in questions[0]
    assert not cloud.tasks
    assert not cloud.buckets


def test_results_go_to_the_users_bucket(cloud):
    cloud.buckets["mine"] = {}
    pied.run(2, **cloud.target, backend_options={"bucket": "mine"}, shots=50, twirl=0, confirm=True)
    assert list(cloud.buckets) == ["mine"]
    assert cloud.buckets["mine"]


@pytest.mark.parametrize("device", [None, "Garnet", Devices.Amazon.SV1])
def test_only_a_processors_arn_is_taken(cloud, device):
    with pytest.raises(pied.InputError, match="processor's ARN"):
        pied.plan(6, backend="braket-aws", device=device)
    assert not cloud.requests


def test_an_unknown_processor_is_refused(cloud):
    with pytest.raises(pied.PiedError, match="No such device"):
        pied.plan(6, backend="braket-aws", device=cloud.processor.arn + "2")


def test_unknown_native_gates_are_refused_by_name(cloud):
    cloud.processor = lattice("rigetti", ("rx", "rz", "ecr"))
    with pytest.raises(pied.InputError, match="ecr"):
        pied.plan(6, **cloud.target)


def test_missing_keys_are_explained(cloud, monkeypatch):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    with pytest.raises(pied.PiedError, match="aws configure"):
        pied.plan(6, **cloud.target)
