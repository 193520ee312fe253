"""IBM's limits on a job. No device reports them, and IBM's client does not enforce them."""

from dataclasses import dataclass
from typing import Any, Self

from pied_core.circuits import Cost
from pied_core.plugins import JobLimits

# From IBM's guide to job limits. Gates are counted after twirling and decoupling have added theirs.
MOST_EXECUTIONS = 10**7
MOST_CONTROL_INSTRUCTIONS = 26_800_000
MOST_TWO_QUBIT_GATES = 5_000_000
MOST_RZ_GATES = 30_000_000
MOST_SX_GATES = 20_000_000
POLL_SECONDS = 5.0
SUBMIT_SECONDS = 60 / 5

# With -o twirling=true and --twirl 0, there is one twirl for every 64 shots, and at most 32.
MOST_TWIRLS = 32
LEAST_SHOTS_A_TWIRL = 64

# IBM's client twirls by putting RZ·SX·RZ·SX·RZ on every qubit before each layer of two-qubit
# gates, and in two more layers around the measurement. An untwirled circuit has fewer gates.
_RZ_A_LAYER, _SX_A_LAYER = 3, 2
_OUTER_LAYERS = 2
# XY4 decoupling puts four X gates and six RZ gates into a wait, if the wait is twice as long as
# those X gates.
_RZ_A_WAIT = 6
_X_GATES_IN_SHORTEST_WAIT = 8

# The control instructions of one qubit. A layer has at most a two-qubit gate (5), three RZ and two
# SX (7), and three delays (3). XY4 has four X (8), six RZ (6) and five delays (5). Each circuit
# also has an initialisation (50) and a measurement (10).
_INSTRUCTIONS_A_LAYER = 15
_INSTRUCTIONS_A_WAIT = 19
_INSTRUCTIONS_A_CIRCUIT = 60


@dataclass(frozen=True)
class IbmLimits(JobLimits):
    """IBM's job limits. A gate counts once for each time point and twirl, not for each shot.

    Attributes:
        twirling: Whether IBM's client twirls even a program whose `twirl` is 0.
        slow_gates: Whether a two-qubit gate can last long enough for XY4 on an idle qubit.
    """

    twirling: bool = False
    slow_gates: bool = True

    @classmethod
    def of(cls, device: Any, *, twirling: bool) -> Self:
        """Return IBM's limits on one job for a device.

        Args:
            device: IBM's backend object for a processor or its model, or None if none is open.
            twirling: Whether the option `twirling` is on.
        """
        # Shots are rounded up to a multiple of the twirls, which adds at most 1 shot in 64.
        excess = 1 + twirling / LEAST_SHOTS_A_TWIRL
        return cls(
            max_executions=int(MOST_EXECUTIONS / excess),
            max_seconds=3 * 3600,
            overhead_seconds=2.0,
            submit_interval=SUBMIT_SECONDS,
            poll_interval=POLL_SECONDS,
            twirls_itself=True,
            twirling=twirling,
            slow_gates=device is None or _has_slow_gates(device.target),
        )

    def circuits_that_fit(self, cost: Cost, copies: int, twirl: int) -> int:
        """Return how many circuits fit in a job, from an upper bound on each circuit's gates.

        The gates cannot simply be counted, because IBM's client adds most of them as it submits.
        The bound always includes dynamical decoupling, so that a plan for a fake device has the
        same jobs as a plan for the real processor.
        """
        # Runs that were stored by an earlier release do not record their layers.
        layers = (cost.two_qubit_layers or min(cost.two_qubit_gates, cost.depth)) + _OUTER_LAYERS
        # Twirling keeps all qubits in step. With fast gates, they only wait around the measurement.
        in_step = (twirl or self.twirling) and not self.slow_gates
        waits = _OUTER_LAYERS if in_step else layers
        instructions = _INSTRUCTIONS_A_LAYER * layers + _INSTRUCTIONS_A_WAIT * waits
        qubits = copies * cost.qubits
        circuits = min(
            MOST_CONTROL_INSTRUCTIONS // (_INSTRUCTIONS_A_CIRCUIT + instructions),
            MOST_TWO_QUBIT_GATES // max(copies * cost.two_qubit_gates, 1),
            MOST_RZ_GATES // (qubits * (_RZ_A_LAYER * layers + _RZ_A_WAIT * waits)),
            MOST_SX_GATES // (qubits * _SX_A_LAYER * layers),
        )
        return circuits // MOST_TWIRLS if self.twirling and not twirl else circuits


def _has_slow_gates(target: Any) -> bool:
    """Return whether some working two-qubit gate lasts long enough for XY4 on an idle qubit."""

    def durations(*names: str) -> list[float]:
        stated = (gate for name in names if name in target for gate in target[name].values())
        return [gate.duration for gate in stated if gate and gate.duration and gate.error != 1]

    longest = max(durations("cz", "ecr", "cx", "rzz"), default=0.0)
    return longest >= _X_GATES_IN_SHORTEST_WAIT * min(durations("x"), default=0.0)
