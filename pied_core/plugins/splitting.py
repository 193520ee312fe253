"""Splitting the shots of a measurement among Pauli twirls, circuits and jobs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.circuits.metrics import Cost
from pied_core.errors import InputError
from pied_core.plugins.queue import NO_LIMIT, JobLimits

# Running T seconds of shots as n jobs costs n overheads, and loses T/n if one job is cut off. If
# that happens in 1 run of 4, the expected total is least at n = √(T / (4 · overhead)).
_RUNS_PER_CUT_OFF = 4


@dataclass(frozen=True)
class ShotSplit:
    """How the shots of each time point are divided among circuits, and the circuits among jobs.

    Attributes:
        circuits: The number of circuits for one time point: one for each Pauli twirl, or more if
            a circuit cannot take that many shots.
        shots: The shots of each of those circuits, rounded up.
        points_per_job: The most time points in one job.
        circuits_per_job: The most circuits of one time point in one job. If this is less than
            `circuits`, a time point spans several jobs.
    """

    circuits: int
    shots: int
    points_per_job: int
    circuits_per_job: int


def split_shots(
    limits: JobLimits,
    shots: int,
    twirl: int,
    *,
    costs: Sequence[Cost] = (),
    points: Sequence[int] = (),
    copies: int = 1,
    program_twirls: bool = False,
    equal_twirls: bool = True,
) -> ShotSplit:
    """Split the shots of each time point into circuits and jobs within a service's limits.

    Args:
        limits: The service's limits on the size of a circuit and of a job.
        shots: The shots wanted at each time point.
        twirl: The number of Pauli twirls at each point, or 0 for none.
        costs: For each noise scale, the cost of one copy of its circuit.
        points: For each noise scale, how many time points are measured.
        copies: The number of copies of the circuit that run side by side on the chip.
        program_twirls: Whether the program draws its own twirls when it is sampled.
        equal_twirls: Whether a time point's number of circuits must be a multiple of `twirl`.
            It need not be when every circuit is twirled afresh and is not sent to a queue.
    """
    twirls, executions = max(twirl, 1), most_shots_per_job(limits, costs)
    sent_singly = not (limits.twirls_itself or program_twirls)
    if sent_singly:
        twirls = min(twirls, max(shots // limits.min_shots, 1))
    # All the twirls of a point go in one job if they can, since a service may draw them itself.
    most_shots = min(limits.max_shots or NO_LIMIT, max(executions // twirls, 1))
    circuits = max(twirls, math.ceil(shots / most_shots))
    if equal_twirls:
        circuits = round_up_to_twirls(circuits, twirls)
    each = shots_per_circuit(limits, shots, circuits)

    by_size = [limits.circuits_that_fit(cost, copies, twirl) for cost in costs]
    if not all(by_size):
        raise InputError(
            "One circuit of this run is larger than the service accepts; lower N, --copies or the "
            "ZNE --scales."
        )
    room = max(min([executions // each, *by_size]), 1)
    if twirl and limits.one_program and (sent_singly or room < twirl):
        room = 1  # Each twirl that the core draws is a program of its own.
    if room < circuits:
        return ShotSplit(circuits, each, 1, room - room % twirls or room)
    jobs = 1
    if limits.overhead_seconds:
        by_scale = zip(costs, points, strict=True)
        seconds = shots * sum((cost.seconds_per_shot or 0) * count for cost, count in by_scale)
        jobs = max(round(math.sqrt(seconds / (_RUNS_PER_CUT_OFF * limits.overhead_seconds))), 1)
    return ShotSplit(circuits, each, min(room // circuits, math.ceil(sum(points) / jobs)), circuits)


def round_up_to_twirls(count: float, twirl: int) -> int:
    """Round a number of shots or circuits up, so that every twirl gets equally many.

    >>> round_up_to_twirls(100, 32), round_up_to_twirls(99.5, 0)
    (128, 100)
    """
    step = max(twirl, 1)
    return step * math.ceil(count / step)


def shots_per_circuit(limits: JobLimits, shots: int, circuits: int) -> int:
    """Return the shots of each circuit, when a time point's shots are split among `circuits`."""
    return max(math.ceil(shots / circuits), limits.min_shots)


def most_shots_per_job(limits: JobLimits, costs: Sequence[Cost]) -> int:
    """Return the most shots that one job can hold, within its limits on shots and on time."""
    slowest = max((cost.seconds_per_shot or 0.0 for cost in costs), default=0.0)
    in_time = (limits.max_seconds - limits.overhead_seconds) / slowest if slowest else math.inf
    return max(int(min(limits.max_executions, in_time)), 1)
