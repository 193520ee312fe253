"""Compiling for RZZ, RXX and iSWAP and for fully connected machines, checked with Qiskit."""

import itertools
import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

import pied_core as pied
from pied_core.circuits import Folding
from pied_core.devices import Arrangement, Device, Listing, Quality, simulate
from pied_core.plugins import InputError, open_backend
from support.chips import Chip, RoutedChip, experiment, grid, ion_trap

ANY_ANGLE = (-math.inf, math.inf)
GATE_SETS = {
    "Quantinuum": {
        "two_qubit_gate": "rzz",
        "one_qubit_gates": ("rz", "r"),
        "angle_range": ANY_ANGLE,
    },
    "AQT": {"two_qubit_gate": "rxx", "one_qubit_gates": ("rz", "r")},
    "IonQ's ZZ": {"two_qubit_gate": "rzz", "one_qubit_gates": ("gpi", "gpi2")},
    "IonQ's MS": {"two_qubit_gate": "rxx", "one_qubit_gates": ("gpi", "gpi2")},
    "rxx and r": {"two_qubit_gate": "rxx", "one_qubit_gates": ("r",), "one_way": True},
    "rzz and sx": {"two_qubit_gate": "rzz", "one_qubit_gates": ("rz", "sx"), "one_way": True},
    "rzz and u": {"two_qubit_gate": "rzz", "one_qubit_gates": ("u",)},
    "Rigetti": {"two_qubit_gate": "iswap", "one_qubit_gates": ("rz", "rx")},
    "iswap and r": {"two_qubit_gate": "iswap", "one_qubit_gates": ("r",), "one_way": True},
    "cz and gpi": {"two_qubit_gate": "cz", "one_qubit_gates": ("gpi", "gpi2")},
}
ZZ_SETS = [name for name, gates in GATE_SETS.items() if gates["two_qubit_gate"] in ("rzz", "rxx")]
# With ω = 0.1, the first three put many angles at 0, at ±π/2 and at ±π.
TIMES = [0.0, 2.5 * math.pi, 10 * math.pi, 17.3]


def in_qiskit(listing):
    circuit = QuantumCircuit(len(listing.qubits))
    for step in listing.instructions:
        wires = [listing.qubits.index(qubit) for qubit in step.qubits]
        if step.name.startswith("gpi"):
            circuit.r(math.pi / 2 if step.name == "gpi2" else math.pi, *step.values, *wires)
        else:
            getattr(circuit, step.name)(*step.values, *wires)
    measured = [listing.qubits.index(qubit) for qubit in reversed(listing.measured)]
    return Statevector(circuit).probabilities(measured)


def expected(circuit, t):
    return open_backend("numpy").compile(circuit).probabilities(np.array([t]))[0]


def pulses(listing):
    return [s for s in listing.instructions if not s.is_two_qubit and s.name != "rz"]


def most_pulses_in_a_row(listing):
    run, most = Counter(), 0
    for step in listing.instructions:
        for qubit in step.qubits:
            run[qubit] = 0 if step.is_two_qubit else run[qubit] + (step.name != "rz")
            most = max(most, run[qubit])
    return most


def angles(listing):
    return [s.values[0] for s in listing.instructions if s.name in ("rzz", "rxx")]


def assert_runs_as_planned(program, sent, t):
    cost, device = program.cost(), program.device
    lowest = -math.pi / 2 if device.angle_range == ANY_ANGLE else 0
    assert all(map(device.supports, sent.instructions))
    assert all(lowest <= angle <= math.pi / 2 and abs(angle) > 1e-8 for angle in angles(sent))
    assert sent.two_qubit_gates == cost.two_qubit_gates
    assert len(pulses(sent)) <= cost.pulses
    assert in_qiskit(sent) == pytest.approx(expected(program.circuit, t), abs=1e-6)


@pytest.mark.parametrize("name", GATE_SETS)
@pytest.mark.parametrize(
    ("make", "circuit"),
    [
        (lambda **gates: ion_trap(9, **gates), experiment("echo", 4, other=8)),
        (lambda **gates: ion_trap(9, **gates), experiment("bell", 2, "custom", 4)),
        (lambda **gates: grid(3, 3, **gates), experiment("echo", 4, other=8)),
        (lambda **gates: grid(3, 3, **gates), experiment("swap", 2, "spin")),
    ],
    ids=["echo on ions", "bell on ions", "echo on a grid", "swap on a grid"],
)
def test_what_is_sent_is_native_in_range_counted_and_right(name, make, circuit):
    program = RoutedChip(make(**GATE_SETS[name])).arrange(circuit, Arrangement(twirl=4))
    foldings = [Folding(1), Folding(3), Folding(2, "global")]
    versions = [program, *map(program.folded, foldings)]
    for seed, (version, t) in enumerate(zip(versions, TIMES[::-1], strict=True)):
        assert_runs_as_planned(version, version.listing.at(t), t)
        assert_runs_as_planned(version, version.twirled(seed).listing.at(t), t)
    assert versions[2].cost().two_qubit_gates == 3 * program.cost().two_qubit_gates


@pytest.mark.parametrize("name", ZZ_SETS)
@pytest.mark.parametrize(("a", "b", "gates"), [(8, 8, 18), (8, 16, 24), (16, 16, 32), (16, 32, 40)])
def test_a_zz_term_takes_one_gate_and_a_qubit_at_most_two_pulses_between(name, a, b, gates):
    circuit = experiment("echo", a, other=b)
    program = Chip(ion_trap(14, **GATE_SETS[name])).arrange(circuit, Arrangement(twirl=8))
    assert program.cost().two_qubit_gates == gates
    for seed, t in enumerate(TIMES[2:]):
        sent = program.twirled(seed).listing.at(t)
        assert sent.two_qubit_gates == gates
        assert most_pulses_in_a_row(sent) <= 2
        assert most_pulses_in_a_row(program.listing.at(t)) <= 2


def test_folding_triples_the_pulses_even_after_the_angles_are_set():
    program = Chip(ion_trap(6, **GATE_SETS["Quantinuum"])).compile(experiment("echo", 4))
    plain, folded = (pulses(each.listing.at(1.0)) for each in (program, program.folded(Folding(3))))
    assert len(folded) == 3 * len(plain) > 0


def test_the_twirl_gives_each_angle_both_signs_where_the_machine_takes_them():
    program = Chip(ion_trap(6, **GATE_SETS["Quantinuum"])).compile(experiment("echo", 4))
    drawn = np.array([angles(program.twirled(seed).listing.at(1.0)) for seed in range(20)])
    assert drawn.min(axis=0) == pytest.approx(-drawn.max(axis=0))


@pytest.mark.parametrize(("a", "b", "gates"), [(8, 8, 15), (16, 16, 28), (16, 64, 44)])
def test_a_line_of_iswaps_takes_one_gate_for_each_step(a, b, gates):
    line = Device.of("line", list(itertools.pairwise(range(15))), two_qubit_gate="iswap")
    program = Chip(line).compile(experiment("echo", a, other=b))
    assert Counter(s.name for s in program.listing.instructions)["iswap"] == gates
    assert program.cost().two_qubit_gates == gates
    found = program.ideal_probabilities(np.array([17.3]))[0]
    assert found == pytest.approx(expected(program.circuit, 17.3), abs=1e-9)


def with_rzz_too(device, **more):
    return replace(device, gates={**device.gates, "rzz": device.gates["cz"]}, **more)


def test_56_ions_with_cz_and_rzz_hold_four_copies_of_40_rzz_gates():
    backend = Chip(with_rzz_too(ion_trap(56, two_qubit_gate="cz")))
    circuit = experiment("echo", 16, other=32)
    assert len(backend.forecast(circuit).dampings) == 4
    program = backend.arrange(circuit, Arrangement(copies=4))
    assert Counter(s.name for s in program.listing.instructions if s.is_two_qubit) == {"rzz": 160}
    assert sorted(qubit for copy in program.layout for qubit in copy) == list(range(56))
    with pytest.raises(
        InputError, match="5 copies of 14 qubits do not fit on trap; give --copies 4"
    ):
        backend.arrange(circuit, Arrangement(copies=5))


def test_copies_of_czs_need_no_idle_ion_either():
    backend = Chip(ion_trap(10, two_qubit_gate="cz"))
    assert backend.arrange(experiment("echo", 4), Arrangement(copies=2)).copies == 2


def test_a_trap_that_is_one_ion_short_gets_a_parity_network():
    program = Chip(ion_trap(8)).compile(experiment("echo", 8))
    assert program.cost().two_qubit_gates == 24
    assert_runs_as_planned(program, program.listing.at(17.3), 17.3)


def test_the_best_ions_of_100_are_found():
    rng = np.random.default_rng(5)
    wear = rng.permutation(100) + 1
    pairs = itertools.combinations(range(100), 2)
    couplers = {(a, b): 1e-4 * (wear[a] + wear[b]) for a, b in pairs}
    program = Chip(Device.of("trap", couplers, two_qubit_gate="rzz")).compile(
        experiment("echo", 16)
    )
    assert sorted(wear[list(program.layout[0])]) == list(range(1, 13))


def test_a_broken_pair_of_ions_is_avoided():
    couplers = dict.fromkeys(itertools.combinations(range(6), 2), 0.003) | {(0, 1): 1.0}
    program = Chip(Device.of("trap", couplers, two_qubit_gate="rxx")).compile(experiment("echo", 4))
    assert program.cost().two_qubit_gates == 8
    program.require_working()


def test_a_stored_program_keeps_the_way_in_which_it_was_compiled():
    circuit, trap = experiment("echo", 4), ion_trap(6, two_qubit_gate="cz")
    program = Chip(with_rzz_too(trap)).arrange(circuit, Arrangement(twirl=2))
    facts = json.loads(json.dumps(program.facts()))
    again = Chip(with_rzz_too(trap)).recompile(circuit, facts)
    assert again.twirled(1).listing.at(17.3) == program.twirled(1).listing.at(17.3)
    # The releases stored no such key, and sent each angle as it was.
    del facts["native_zz"]
    sent = Chip(with_rzz_too(trap)).recompile(circuit, facts).twirled(1).listing.at(17.3)
    assert angles(sent) == angles(Listing.at(program.listing, 17.3))


def test_a_chip_with_fractional_gates_keeps_its_czs_and_the_stated_range():
    circuit, chip = experiment("echo", 4), grid(3, 3, one_qubit_gates=("rz", "sx"))
    program = Chip(with_rzz_too(chip, angle_range=(0, math.pi / 2))).compile(circuit)
    assert Counter(s.name for s in program.listing.instructions if s.is_two_qubit) == {
        "cz": 7,
        "rzz": 1,
    }
    for version, t in itertools.product([program, program.folded(Folding(3))], TIMES):
        assert_runs_as_planned(version, version.listing.at(t), t)


@pytest.mark.parametrize("name", ["AQT", "IonQ's ZZ", "Rigetti"])
def test_exported_files_hold_what_would_be_sent(name, tmp_path):
    backend = Chip(ion_trap(6, **GATE_SETS[name]))
    pied.export(6, backend=backend, qasm="2", twirl=1, out=tmp_path, seed=1)
    measured = backend.compile(experiment("echo", 4)).listing.measured
    files = sorted(tmp_path.glob("*.qasm"))
    for file, t in zip(files, np.linspace(0, 10 * math.pi, 9), strict=True):
        circuit = qasm2.load(file).remove_final_measurements(inplace=False)
        assert set(circuit.count_ops()) <= set(backend.chip.gates)
        sent = [step.params[0] for step in circuit if step.name in ("rzz", "rxx")]
        assert all(0 < angle <= math.pi / 2 for angle in sent)
        found = Statevector(circuit).probabilities(measured[::-1])
        assert found == pytest.approx(expected(experiment("echo", 4), t), abs=1e-6)


def test_an_export_with_the_time_as_an_input_says_that_its_angles_are_not_in_range():
    assert "may leave the device's range" in pied.export(6, backend=Chip(ion_trap(6)))


def test_the_model_has_the_noise_of_the_pulses_that_reverse_an_angle():
    device = ion_trap(6, error=0.0, one_qubit_error=0.02, readout_error=0.0)
    backend = Chip(device)
    program = backend.compile(experiment("echo", 4))
    for t, row in zip(TIMES, program.probabilities(np.array(TIMES)), strict=True):
        sent = program.listing.at(t)
        assert row == pytest.approx(simulate(backend.noisy_steps(sent), sent.measured, [0.0])[0])


@pytest.mark.parametrize(
    ("traits", "complaint"),
    [
        ({"two_qubit_gate": "swap"}, "choose from cz, cx, ecr, rzz, rxx, iswap"),
        ({"angle_range": (0, 0.25)}, "give a range in radians"),
        ({"angle_range": (0.1, 2)}, "every angle from 0 to π/2"),
        ({"one_qubit_gates": ("gpi",)}, "with gpi and gpi2"),
    ],
)
def test_a_gate_set_that_cannot_be_used_is_refused_with_the_fix(traits, complaint):
    with pytest.raises(InputError, match=complaint):
        Chip(ion_trap(6, **traits)).compile(experiment("echo", 4))


def test_nan_counts_as_not_stated():
    chip = grid(3, 3, {(1, 2): math.nan}, two_qubit_seconds=math.nan, shot_delay=1e-4)
    chip = replace(chip, coherence={1: (math.nan, 1e-4)})
    assert chip.gates["cz"][1, 2] == Quality(None, None)
    assert chip.error("cz", (1, 2)) == max(chip.error("cz", pair) for pair in chip.couplers)
    program = Chip(chip).arrange(experiment("echo", 4), Arrangement(qubits=[1, 2, 3, 13, 23]))
    assert np.isfinite(program.probabilities(np.array(TIMES))).all()
    assert program.cost().seconds_per_shot == 1e-4


class CarelessRouter(Chip):
    """Lays the circuit's line on the first qubits that it is offered, whether they work or not."""

    prefers_router = True

    def route(self, listing, device, start):
        line = [1, 0, 2, 3, 4]
        if listing.qubits == sorted(line):
            yield listing.moved(dict(zip(line, device.qubits, strict=False)))


@pytest.mark.parametrize("length", [5, 6])
def test_a_router_is_not_allowed_a_broken_sx(length):
    errors = dict.fromkeys(range(length), 1e-4) | {0: 1.0}
    couplers = list(itertools.pairwise(range(length)))
    line = Device.of("line", couplers, one_qubit_gates=("rz", "sx"), one_qubit_error=errors)
    if length == 6:
        assert CarelessRouter(line).compile(experiment("echo", 4)).layout == ((1, 2, 3, 4, 5),)
    else:
        with pytest.raises(InputError, match=r"no place for 5 .* 1 of the qubits cannot be used"):
            CarelessRouter(line).compile(experiment("echo", 4))


def test_the_cost_counts_pulses_and_layers_and_a_backend_can_correct_it():
    class TwoForOne(Chip):
        def cost_as_run(self, cost):
            return replace(cost, two_qubit_gates=2 * cost.two_qubit_gates)

    circuit, chip = experiment("echo", 4), grid(3, 3)
    program = Chip(chip).compile(circuit)
    placed = QuantumCircuit(30)
    for step in program.listing.instructions:
        getattr(placed, step.name)(*step.values, *step.qubits)
    assert program.cost().pulses == placed.count_ops()["rx"]
    assert program.cost().two_qubit_layers == placed.depth(lambda step: len(step.qubits) == 2)
    assert TwoForOne(chip).compile(circuit).cost().two_qubit_gates == 16
    assert TwoForOne(chip).forecast(circuit).two_qubit_gates == 16
