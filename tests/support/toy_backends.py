"""Small sound backends with places to plant a fault, and a way to run the kit on them."""

import inspect

import numpy as np
import pytest

from pied_backends.numpy_backend.backend import NumpyBackend
from pied_core.plugins import Backend, JobLimits, JobQueue, JobStatus, Program
from pied_core.testing import BackendTests


class Toy(Backend):
    """The built-in simulator, with places to plant a fault."""

    name = "toy"
    abilities = frozenset({"exact", "noise", "folding"})

    def compile(self, circuit):
        inner = NumpyBackend(noise=self.simulated_noise()).compile(self.misread(circuit))
        return self.Program(circuit, inner)

    def misread(self, circuit):
        return circuit

    def simulated_noise(self):
        return self.noise

    class Program(Program):
        def probabilities(self, times):
            return self.native.probabilities(times)


class Sampler(Toy):
    abilities = frozenset({"noise", "folding"})

    class Program(Program):
        def sample(self, times, shots, seeds):
            return self.native.sample(times, shots, seeds)


class Queue(JobQueue):
    limits = JobLimits(max_executions=10**6, poll_interval=0)

    def __init__(self, service):
        self.service = service

    def submit(self, sweeps, shots, tag):
        assert shots * sum(len(sweep.times) for sweep in sweeps) <= self.limits.max_executions
        seeds = np.random.default_rng(len(self.service))
        counts = [
            sweep.program.sample(sweep.times, shots, seeds.integers(2**63, size=len(sweep.times)))
            for sweep in sweeps
        ]
        job_id = f"job{len(self.service)}"
        self.service[job_id] = {
            "tag": tag,
            "counts": counts,
            "states": ["queued", "running", "done"],
        }
        return job_id

    def find(self, tag):
        return [job_id for job_id, job in self.service.items() if job["tag"] == tag]

    def status(self, job_id):
        states = self.service[job_id]["states"]
        return JobStatus(states.pop(0) if len(states) > 1 else states[0])

    def counts(self, job_id):
        return self.service[job_id]["counts"]

    def cancel(self, job_id):
        if len(self.service[job_id]["states"]) > 1:
            self.service[job_id]["states"] = ["cancelled"]


def remote(queue_class=Queue, base=Sampler):
    class Remote(base):
        abilities = frozenset({"remote", "folding"})
        service = {}  # noqa: RUF012

        def queue(self):
            return queue_class(self.service)

    return Remote


def failures(backend_class, only="test_", **settings):
    """Run the kit's tests whose names start with `only`, and return each complaint by name."""
    opener = classmethod(lambda cls, noise=0.0: backend_class(noise=noise))
    kit = type("Kit", (BackendTests,), {"open": opener, **settings})()
    found = {}
    for name, test in inspect.getmembers(kit, inspect.ismethod):
        if not name.startswith(only):
            continue
        marks = getattr(test, "pytestmark", [])
        for arguments in [(value,) for value in marks[0].args[1]] if marks else [()]:
            try:
                test(*arguments)
            except AssertionError as error:
                case = getattr(arguments[0], "name", "") if arguments else ""
                found[f"{name} {case}".strip()] = str(error)
            except pytest.skip.Exception:
                pass
    return found


def vary(base, **members):
    return type(base.__name__, (base,), members)


def with_program(base, **members):
    return vary(base, Program=vary(base.Program, **members))


def blurred(self, times, shots, seeds):
    exact = self.native.probabilities(times)
    rows = zip(seeds, 0.9 * exact + 0.1 / exact.shape[1], strict=True)
    return np.array([np.random.default_rng(s).multinomial(shots, p / p.sum()) for s, p in rows])


NoisyDevice = vary(with_program(Sampler, sample=blurred), abilities=frozenset({"folding"}))
