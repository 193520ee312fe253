"""IBM's limits on a job. No device reports them, and IBM's client does not enforce them."""

from dataclasses import dataclass

from pied_core.circuits import Cost
from pied_core.plugins import JobLimits

# From IBM's guide to job limits.
MOST_EXECUTIONS = 10**7
MOST_CONTROL_INSTRUCTIONS = 26_800_000
MOST_TWO_QUBIT_GATES = 5_000_000
POLL_SECONDS = 5.0
SUBMIT_SECONDS = 60 / 5

# With -o twirling=true and --twirl 0, there is one twirl for every 64 shots, and at most 32.
MOST_TWIRLS = 32
LEAST_SHOTS_A_TWIRL = 64

# IBM's client adds the twirling and decoupling gates during submission, so a qubit's control
# instructions cannot be counted beforehand. The upper bound used here puts each two-qubit gate in
# its own layer. In a layer, a qubit has at most
# a two-qubit gate (5), three RZ and two SX (7) and three delays (3).
_INSTRUCTIONS_A_LAYER = 15
# XY4 fills a wait with four X (8), six RZ (6) and five delays (5).
_DECOUPLING_A_LAYER = 19
# Initialisation (50) and measurement (10). The one-qubit gates beside them count as two layers.
_INSTRUCTIONS_A_CIRCUIT = 60
_OUTER_LAYERS = 2


@dataclass(frozen=True)
class IbmLimits(JobLimits):
    """IBM's job limits. A gate counts once for each time point and twirl, not for each shot."""

    decoupling: bool = False
    twirling: bool = False

    @classmethod
    def of(cls, *, decoupling: bool, twirling: bool) -> "IbmLimits":
        # Shots are rounded up to a multiple of the twirls, which adds at most 1 shot in 64.
        excess = 1 + twirling / LEAST_SHOTS_A_TWIRL
        return cls(
            max_executions=int(MOST_EXECUTIONS / excess),
            max_seconds=3 * 3600,
            overhead_seconds=2.0,
            submit_interval=SUBMIT_SECONDS,
            poll_interval=POLL_SECONDS,
            twirls_itself=True,
            decoupling=decoupling,
            twirling=twirling,
        )

    def circuits_that_fit(self, cost: Cost, copies: int, twirl: int) -> int:
        a_layer = _INSTRUCTIONS_A_LAYER + _DECOUPLING_A_LAYER * self.decoupling
        instructions = _INSTRUCTIONS_A_CIRCUIT + a_layer * (cost.two_qubit_gates + _OUTER_LAYERS)
        circuits = min(
            MOST_CONTROL_INSTRUCTIONS // instructions,
            MOST_TWO_QUBIT_GATES // max(cost.two_qubit_gates * copies, 1),
        )
        return circuits // MOST_TWIRLS if self.twirling and not twirl else circuits
