"""The circuits of the backend conformance tests. Each checks one convention, such as bit order.

The circuits are shallow and at most 5 qubits wide. A broken convention moves some probability by
about 0.5 or more, so it shows even on a noisy device with few shots. One fault cannot be seen:
flipping the sign of every Z rotation and phase only conjugates the state, which changes no
probability.
"""

from dataclasses import dataclass, replace
from itertools import permutations, product
from math import pi

import numpy as np

from pied_core.circuits import (
    CNOT,
    Angle,
    Circuit,
    ControlledSwap,
    Hadamard,
    Operation,
    Prepare,
    RotateY,
    RotateZ,
    WalshLayer,
    WalshTerm,
    custom_state,
)


@dataclass(frozen=True)
class Case:
    """A test circuit, which checks that a backend follows one of PIED's conventions.

    Attributes:
        name: The name in the test's id and in its failure message.
        rule: The convention that the circuit checks, in words. The failure message quotes it.
        circuit: The circuit.
        times: The values of t at which the circuit runs.
        leniency: A factor that widens the tests' tolerance for noise, for circuits with many gates.
    """

    name: str
    rule: str
    circuit: Circuit
    times: tuple[float, ...] = (0.0,)
    leniency: float = 1


def _circuit(
    width: int, *operations: Operation, measured: tuple[int, ...] | None = None
) -> Circuit:
    return Circuit(width, operations, measured or tuple(range(width)))


def _flip(qubit: int) -> Operation:
    return RotateY(qubit, Angle(pi))


def _read_y(qubit: int) -> tuple[Operation, ...]:
    """Return gates that rotate the Y basis into the Z basis, to reveal the sign of a phase."""
    return RotateZ(qubit, Angle(-pi / 2)), Hadamard(qubit)


def _bit_order_cases() -> list[Case]:
    rule = (
        "The first qubit of `circuit.measured` is the most significant bit of an outcome, whatever "
        "its number. Many SDKs put it last, or sort the qubits."
    )
    operations = (_flip(0), RotateY(1, Angle(rate=pi)))
    return [
        Case(f"bit order {''.join(map(str, order))}", rule, Circuit(3, operations, order), (0, 1))
        for order in permutations(range(3))
    ]


def _measurement_cases() -> list[Case]:
    idle = "A qubit that no gate touches reads 0 and keeps its place. Some SDKs drop such qubits."
    return [
        Case("idle qubits", idle, _circuit(4, _flip(2), measured=(0, 2, 3))),
        Case("no gates", idle, _circuit(1)),
        Case(
            "unmeasured qubits",
            "Qubits outside `circuit.measured` are summed over.",
            _circuit(3, Hadamard(0), CNOT(0, 2), _flip(1), measured=(2, 1)),
        ),
        Case(
            "no time",
            "A circuit that does not depend on t still gives one row for each time.",
            _circuit(2, _flip(0)),
            (0.0, 1.0),
        ),
    ]


def _rotation_cases() -> list[Case]:
    angle, times = Angle(0.4, 0.5), (2.3, -3.9, 5.5)
    cases = [
        Case(
            "RotateY",
            "RotateY is exp(−iθY/2), with θ = constant + rate·t in radians. Check the sign, the "
            "factor 2 and both parts of the angle.",
            _circuit(1, RotateY(0, angle), Hadamard(0)),
            times,
        ),
        Case(
            "RotateZ",
            "RotateZ is exp(−iθZ/2), with θ = constant + rate·t in radians. Check the sign, the "
            "factor 2 and both parts of the angle.",
            _circuit(1, Hadamard(0), RotateZ(0, angle), *_read_y(0)),
            times,
        ),
        Case(
            "large angles",
            "Angles reach thousands of radians. Reduce them modulo 2π before rounding them, or "
            "state a larger `precision`.",
            _circuit(1, RotateY(0, Angle(rate=64.1))),
            (29.9, 31.4),
        ),
    ]
    for qubits in [(0,), (1, 0), (0, 2, 1)]:
        layer = WalshLayer((WalshTerm(qubits, angle),))
        cases.append(
            Case(
                f"WalshLayer {'Z' * len(qubits)}",
                "A Walsh term is exp(−iθ·Z⊗…⊗Z/2), with θ = constant + rate·t in radians. Check "
                "the sign and the factor 2, or use `lower`.",
                _circuit(3, Hadamard(0), _flip(1), layer, *_read_y(0)),
                times,
            )
        )
    return cases


def _controlled_cases() -> list[Case]:
    # One compilation serves a whole truth table: the digits of t in base 16 are the input bits.
    inputs = [RotateY(qubit, Angle(rate=pi / 16**qubit)) for qubit in range(3)]
    times = tuple(float(a + 16 * b + 256 * c) for c, b, a in product((0, 1), repeat=3))
    cases = [
        Case(
            f"CNOT {control}{target}",
            "CNOT flips `target` when `control` is 1.",
            _circuit(2, *inputs[:2], CNOT(control, target)),
            times[:4],
        )
        for control, target in permutations(range(2))
    ]
    return cases + [
        Case(
            f"ControlledSwap {''.join(map(str, order))}",
            "ControlledSwap exchanges `first` and `second` when `control` is 1, in any order of "
            "their numbers.",
            _circuit(3, *inputs, ControlledSwap(*order)),
            times,
        )
        for order in permutations(range(3))
    ]


def _preparation_cases() -> list[Case]:
    state = custom_state([0.1, 1, 0.2j, 1j])
    rule = (
        "Prepare takes |0…0⟩ to `amplitudes`, phases included, with its first qubit as the most "
        "significant bit. With `inverse`, or on another input, it acts as `lower` says."
    )
    prepare, undo = Prepare((1, 0), state), Prepare((1, 0), state, inverse=True)
    return [
        Case("Prepare", rule, _circuit(2, prepare, *_read_y(1))),
        Case(
            "Prepare inverse", rule, _circuit(2, prepare, RotateZ(1, Angle(rate=pi)), undo), (0, 1)
        ),
        Case("Prepare on a used qubit", rule, _circuit(2, _flip(1), prepare, *_read_y(1))),
    ]


def _random_case(seed: int, width: int = 4) -> Case:
    """Return a test circuit with each kind of operation, in random order and on random qubits."""
    generator = np.random.default_rng(seed)

    def qubits(count: int) -> tuple[int, ...]:
        return tuple(generator.permutation(width)[:count].tolist())

    def angle() -> Angle:
        return Angle(*generator.uniform(-pi, pi, size=2).tolist())

    state = custom_state((generator.normal(size=(4, 2)) @ [1, 1j]).tolist())
    operations: list[Operation] = [
        Hadamard(*qubits(1)),
        RotateY(qubits(1)[0], angle()),
        RotateZ(qubits(1)[0], angle()),
        CNOT(*qubits(2)),
        ControlledSwap(*qubits(3)),
        WalshLayer(tuple(WalshTerm(qubits(size), angle()) for size in (1, 2, 2 + seed % 2))),
        Prepare(qubits(2), state, inverse=bool(seed % 2)),
    ]
    first, last = ([RotateY(qubit, angle()) for qubit in range(width)] for _ in range(2))
    shuffled = [operations[place] for place in generator.permutation(len(operations))]
    return Case(
        f"random circuit {seed}",
        "Operations apply in order, on any qubits. Fix the simpler cases first, if any fail.",
        _circuit(width, *first, *shuffled, *last, measured=qubits(2 + seed % 3)),
        tuple(generator.uniform(-3, 3, size=2).tolist()),
    )


CIRCUIT_CASES = (
    *_bit_order_cases(),
    *_measurement_cases(),
    Case(
        "Hadamard",
        "Hadamard takes |0⟩ to |+⟩ and |1⟩ to |−⟩, and is its own inverse.",
        _circuit(2, _flip(0), Hadamard(0), Hadamard(1), CNOT(1, 0), Hadamard(0), Hadamard(1)),
    ),
    *_rotation_cases(),
    *_controlled_cases(),
    *_preparation_cases(),
    *map(_random_case, range(4)),
)

NOISE_CASES = tuple(
    replace(
        case,
        rule="After each CNOT of `lower(circuit)`, its two qubits are replaced by the fully mixed "
        "state with probability `noise`. So each of the 15 Pauli errors has probability noise/16.",
    )
    for case in CIRCUIT_CASES
    if case.name
    in {"CNOT 10", "WalshLayer ZZ", "ControlledSwap 120", "Prepare", "random circuit 1"}
)

COIN_TOSSES = Case(
    "coin tosses",
    "Each row is a new, independent sample, even at a time that was sampled before.",
    _circuit(5, *(RotateY(qubit, Angle(rate=pi / 2)) for qubit in range(5))),
    (1.0,) * 20,
)

CHAIN = Case(
    "chain",
    "Folding keeps the unitary, and every folded gate runs, with its noise. Some SDKs cancel a "
    "gate against its inverse.",
    _circuit(
        3,
        Hadamard(0),
        _flip(1),
        WalshLayer((WalshTerm((0, 1), Angle(rate=1.0)),)),
        *_read_y(0),
        CNOT(1, 2),
    ),
    (1.4, -1.4),
)

TOO_LARGE = _circuit(64, Hadamard(0), *(CNOT(qubit, qubit + 1) for qubit in range(63)))
