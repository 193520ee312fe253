"""What the core makes of a circuit on chips with no SDK, against dense simulation."""

import itertools
import json

import numpy as np
import pytest

from pied_core.circuits import PROTOCOLS, Folding, uniform_state
from pied_core.devices import Arrangement, Device, Instruction
from pied_core.plugins import InputError, open_backend
from support.chips import Chip, RoutedChip, experiment, grid

TIMES = np.array([2.3, 17.0])
GATE_SETS = [
    {"two_qubit_gate": "cz", "one_qubit_gates": ("rz", "sx", "x")},
    {"two_qubit_gate": "ecr", "one_qubit_gates": ("rz", "sx"), "one_way": True},
    {"two_qubit_gate": "cx", "one_qubit_gates": ("rz", "ry"), "one_way": True},
    {"two_qubit_gate": "cz", "one_qubit_gates": ("rz", "rx")},
    {"two_qubit_gate": "cz", "one_qubit_gates": ("rz", "r")},
    {"two_qubit_gate": "cz", "one_qubit_gates": ("r",)},
    {"two_qubit_gate": "cx", "one_qubit_gates": ("r",)},
    {"two_qubit_gate": "cx", "one_qubit_gates": ("u1", "u2", "u3")},
    {"two_qubit_gate": "cz", "one_qubit_gates": ("u",)},
]


def expected(circuit):
    return open_backend("numpy").compile(circuit).probabilities(TIMES)


def assert_sound(program):
    """Every gate is native, and with no noise each copy gives the circuit's probabilities."""
    assert all(map(program.device.supports, program.listing.instructions))
    rows = program.ideal_probabilities(TIMES).reshape(len(TIMES), program.copies, -1)
    assert np.abs(rows - expected(program.circuit)[:, None]).max() < 1e-9


@pytest.mark.parametrize("gates", GATE_SETS, ids=lambda gates: str(list(gates.values())))
@pytest.mark.parametrize(
    "circuit",
    [experiment("echo", 4, other=8), experiment("bell", 2, "custom", 4), experiment("swap", 2)],
    ids=PROTOCOLS,
)
def test_placing_folding_and_twirling_keep_the_outcomes_in_native_gates(gates, circuit):
    backend = RoutedChip(grid(3, 3, **gates))
    program = backend.arrange(circuit, Arrangement(twirl=4))
    for scale, method in ((1, "local"), (3, "local"), (2, "global")):
        folded = backend.fold(program, Folding(scale, method))
        twirled = folded.twirled(seed=scale)
        assert_sound(folded)
        assert_sound(twirled)
        assert twirled.cost().two_qubit_gates == folded.cost().two_qubit_gates
        assert abs(folded.cost().two_qubit_gates - scale * program.cost().two_qubit_gates) <= 1


@pytest.mark.parametrize(
    ("a", "b", "qubits", "gates"),
    [(8, 8, 8, 24), (16, 16, 11, 48), (8, 32, 12, 44), (16, 64, 15, 76), (16, 128, 17, 90)],
)
def test_the_echo_needs_only_a_line_and_no_router(a, b, qubits, gates):
    line = Device.of("line", list(itertools.pairwise(range(17))))
    program = Chip(line).compile(experiment("echo", a, other=b))
    assert (program.cost().qubits, program.cost().two_qubit_gates) == (qubits, gates)
    assert program.cost().seconds_per_shot is None
    assert_sound(program)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize(("a", "b"), [(4, 16), (8, 4)])
def test_unequal_registers_work_in_every_protocol(protocol, a, b):
    assert_sound(RoutedChip(grid(4, 5)).compile(experiment(protocol, a, other=b)))


def test_a_fully_coupled_chip_needs_no_router_for_any_protocol():
    backend = Chip(Device.of("trap", list(itertools.combinations(range(13), 2))))
    for protocol in PROTOCOLS:
        assert_sound(
            backend.compile(experiment(protocol, 8, "spin" if protocol == "echo" else "uniform"))
        )


def test_the_place_is_the_best_that_brute_force_finds():
    device, circuit = grid(3, 3), experiment("echo", 4)
    program = Chip(device).compile(circuit)
    (listing,) = program.listings
    pairs = [step.qubits for step in listing.instructions if step.is_two_qubit]

    def error(places):
        moved = dict(zip(listing.qubits, places, strict=True))
        gates = [Instruction("cz", (moved[a], moved[b])) for a, b in pairs]
        fits = all(map(device.supports, gates))
        return sum(device.error("cz", gate.qubits) for gate in gates) if fits else 1

    least = min(map(error, itertools.permutations(device.qubits, len(listing.qubits))))
    assert error(listing.qubits) == pytest.approx(least)


def test_a_qubit_that_misreads_is_not_measured():
    circuit = experiment("echo", 4)
    first = Chip(grid(3, 3)).compile(circuit).listing.measured[0]
    errors = dict.fromkeys(grid(3, 3).qubits, 0.01) | {first: 0.3}
    assert first not in Chip(grid(3, 3, readout_error=errors)).compile(circuit).listing.measured


def test_broken_parts_are_avoided_and_named_when_a_run_already_uses_them():
    circuit = experiment("echo", 4)
    program = Chip(grid(3, 3)).compile(circuit)
    program.require_working()
    pair = min(tuple(sorted(s.qubits)) for s in program.listing.instructions if s.is_two_qubit)
    drifted = Chip(grid(3, 3, {pair: 1.0}))
    assert all(set(s.qubits) != set(pair) for s in drifted.compile(circuit).listing.instructions)
    again = drifted.recompile(circuit, program.facts())
    assert again.listings == program.listings
    with pytest.raises(InputError, match=f"coupler between qubits {pair[0]} and {pair[1]} of grid"):
        again.require_working()
    dead = Chip(grid(3, 3, one_qubit_error=dict.fromkeys(grid(3, 3).qubits, 0) | {pair[0]: 1}))
    assert pair[0] not in dead.compile(circuit).layout[0]


@pytest.mark.parametrize("protocol", ["echo", "bell"])
def test_copies_are_kept_apart_by_idle_qubits(protocol):
    device = grid(6, 7)
    backend, circuit = RoutedChip(device), experiment(protocol, 4 if protocol == "echo" else 2)
    forecast = backend.forecast(circuit)
    program = backend.arrange(circuit, Arrangement(copies=len(forecast.dampings)))
    assert program.copies >= 4
    assert sorted(program.dampings, reverse=True) == pytest.approx(forecast.dampings)
    assert program.cost().two_qubit_gates == forecast.two_qubit_gates
    for one, other in itertools.combinations(program.layout, 2):
        assert not set(one) & set(other)
        assert not {tuple(sorted(pair)) for pair in itertools.product(one, other)} & {*device.pairs}
    assert_sound(program)
    assert_sound(backend.fold(program, Folding(3)).twirled(5))


def test_copies_on_couplers_of_different_directions_each_get_their_own_gates():
    device = grid(5, 5, two_qubit_gate="ecr", one_qubit_gates=("rz", "sx"), one_way=True)
    program = Chip(device).arrange(experiment("echo", 4), Arrangement(copies=3))
    assert len({len(listing.instructions) for listing in program.listings}) > 1
    assert_sound(program)


def test_the_qubits_that_the_user_names_are_the_only_ones_used():
    allowed = [3, 4, 13, 14, 23, 24]
    for protocol, dimension in (("echo", 4), ("swap", 2)):
        arrangement = Arrangement(qubits=allowed)
        program = RoutedChip(grid(4, 4)).arrange(experiment(protocol, dimension), arrangement)
        assert set(program.layout[0]) <= set(allowed)


@pytest.mark.parametrize(
    ("protocol", "dimension", "arrangement", "complaint"),
    [
        ("echo", 4, {"qubits": [1, 2, 99]}, "grid has no qubit 99"),
        ("echo", 4, {"qubits": [1, 2, 2]}, "names qubit 2 twice"),
        ("echo", 4, {"qubits": [1, 2, 3]}, "needs 5 qubits and --qubits names 3"),
        ("echo", 4, {"qubits": [1, 2, 3, 21, 22]}, "no place for 5 qubits .* the chosen qubits"),
        ("echo", 4, {"copies": 2}, "2 copies of 5 qubits do not fit .* --copies 1 or fewer"),
        ("echo", 4, {"copies": 0}, "copies is 0"),
        ("echo", 16, {}, "needs 11 qubits and grid has 9"),
        ("swap", 4, {}, "has no router; use the echo"),
    ],
)
def test_what_does_not_fit_is_refused_with_the_fix(protocol, dimension, arrangement, complaint):
    with pytest.raises(InputError, match=complaint):
        Chip(grid(3, 3)).arrange(experiment(protocol, dimension), Arrangement(**arrangement))


def test_a_line_that_fills_the_chip_is_found():
    circuit = PROTOCOLS["echo"].circuit(uniform_state(32), 0.1, other=uniform_state(256))
    assert Chip(grid(4, 5)).compile(circuit).cost().qubits == 20


def test_the_record_gives_back_the_copies_and_their_twirls():
    backend, circuit = Chip(grid(5, 5)), experiment("echo", 4)
    program = backend.arrange(circuit, Arrangement(copies=3, twirl=8))
    facts = json.loads(json.dumps(program.facts()))
    again = backend.recompile(circuit, facts)
    assert (again.listings, again.twirl, again.facts()) == (program.listings, 8, facts)
    assert again.twirled(3).listings == program.twirled(3).listings != program.twirled(4).listings
    assert facts["chip"]["layout"] == list(map(list, program.layout))
    facts["other_copies"][1] = facts["other_copies"][0]
    with pytest.raises(InputError, match="damaged"):
        backend.recompile(circuit, facts)
