"""Services in memory, of each kind that the queue protocol knows, and a backend to reach them."""

from dataclasses import dataclass

import numpy as np

from pied_backends.numpy_backend import NumpyBackend
from pied_core.devices import DeviceProgram
from pied_core.plugins import Backend, JobLimits, JobQueue, JobStatus
from support.chips import Chip, grid


class Crash(BaseException):
    """Stands for a kill: nothing in the core catches it."""


@dataclass
class Bought:
    tag: str
    sweeps: list
    shots: int
    counts: list
    status: JobStatus

    @property
    def circuits(self):
        return sum(len(sweep.times) for sweep in self.sweeps)


class BlindQueue(JobQueue):
    """It can neither search for a job nor recognise a repeat."""

    def __init__(self, **limits):
        self.limits = JobLimits(poll_interval=0, **limits)
        self.jobs = []
        self.fates = []
        """The statuses of the next jobs; "done" when there are none."""
        self.before, self.after = [], []
        """What the next submissions raise, before or after their job is made. None is nothing."""

    @property
    def shots_run(self):
        return sum(job.circuits * job.shots for job in self.jobs if job.status.state == "done")

    def submit(self, sweeps, shots, tag):
        _raise_next(self.before)
        job_id = self._accept(sweeps, shots, tag)
        _raise_next(self.after)
        return job_id

    def status(self, job_id):
        return self.jobs[int(job_id)].status

    def counts(self, job_id):
        return self.jobs[int(job_id)].counts

    def cancel(self, job_id):
        if self.status(job_id).state in ("queued", "running"):
            self.jobs[int(job_id)].status = JobStatus("cancelled")

    def _accept(self, sweeps, shots, tag):
        rng = np.random.default_rng(len(self.jobs))
        counts = [_run(sweep, shots, rng) for sweep in sweeps]
        status = self.fates.pop(0) if self.fates else JobStatus("done")
        job, limits = Bought(tag, sweeps, shots, counts, status), self.limits
        assert limits.min_shots <= shots <= (limits.max_shots or shots)
        assert job.circuits <= (limits.max_circuits or job.circuits)
        assert job.circuits * shots <= limits.max_executions
        assert len(sweeps) == 1 or not limits.one_program
        assert len(tag) <= 64
        self.jobs.append(job)
        return str(len(self.jobs) - 1)


class SearchingQueue(BlindQueue):
    def find(self, tag):
        return [str(place) for place, job in enumerate(self.jobs) if job.tag == tag]


class TokenQueue(BlindQueue):
    tag_is_token = True

    def _accept(self, sweeps, shots, tag):
        for place, job in enumerate(self.jobs):
            if job.tag == tag:
                assert shots == job.shots, "a token is good for the very same request only"
                assert list(map(_content, sweeps)) == list(map(_content, job.sweeps))
                return str(place)
        return super()._accept(sweeps, shots, tag)


class Vendor(Backend):
    """The built-in simulator behind a queue."""

    name = "vendor"
    abilities = frozenset({"remote", "folding"})

    def __init__(self, service):
        super().__init__()
        self.service = service

    def compile(self, circuit):
        return NumpyBackend().compile(circuit)

    def queue(self):
        return self.service


class ChipVendor(Chip):
    """A chip with no noise behind a queue. A shot takes a quarter of a millisecond."""

    abilities = frozenset({"remote", "folding"})

    def __init__(self, service, errors=None):
        times = {"one_qubit_seconds": 3e-8, "two_qubit_seconds": 7e-8, "readout_seconds": 1e-6}
        super().__init__(grid(3, 6, errors, shot_delay=250e-6, **times))
        self.service = service

    def queue(self):
        return self.service


def _run(sweep, shots, rng):
    if not isinstance(sweep.program, DeviceProgram):
        return sweep.program.sample(sweep.times, shots, rng.integers(2**62, size=len(sweep.times)))
    chances = sweep.program.ideal_probabilities(sweep.times).clip(0)
    return rng.multinomial(shots, chances / chances.sum(axis=-1, keepdims=True))


def _content(sweep):
    return sweep.times.tolist(), getattr(sweep.program, "listing", sweep.program.circuit)


def _raise_next(failures):
    if failures and (failure := failures.pop(0)):
        raise failure
