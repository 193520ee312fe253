"""A service that bills, by arithmetic of its own, and a quick backend to reach it."""

import math

from pied_backends.numpy_backend import NumpyBackend
from pied_core.circuits import Cost
from pied_core.plugins import Bill, JobStatus, Program
from support.toy_queues import SearchingQueue, Vendor

SECONDS_A_SHOT, OVERHEAD = 0.004, 2.0
COST = Cost(qubits=9, two_qubit_gates=24, depth=30, seconds_per_shot=SECONDS_A_SHOT, pulses=40)


class TimedVendor(Vendor):
    """Its shots are slow, so a budget runs out before N = 14 is decided."""

    def compile(self, circuit):
        class Timed(Program):
            def probabilities(self, times):
                return self.native.probabilities(times)

            def cost(self):
                return COST

        return Timed(circuit, NumpyBackend().compile(circuit))


class SilentService(SearchingQueue):
    """It takes `pace` times the estimate, rounded up to a second, and reports no bill."""

    def __init__(self, pace=1.0, *, overhead_pace=None, **limits):
        super().__init__(overhead_seconds=OVERHEAD, **limits)
        self.pace, self.overhead_pace = pace, overhead_pace or pace
        self.caps = {}
        self.bills_are_late = False

    def needs(self, job):
        shots = job.circuits * job.shots
        return math.ceil(self.overhead_pace * OVERHEAD + self.pace * SECONDS_A_SHOT * shots)

    def seconds_of(self, job):
        return min(self.needs(job), self.caps.get(job.tag, math.inf))

    def charge_for(self, job, prices):
        """The job's price, from a dictionary like that of `--price`."""
        shots = job.circuits * job.shots
        quantities = {
            "job": 1,
            "circuit": job.circuits,
            "shot": shots,
            "second": self.seconds_of(job),
            "two_qubit_gate": shots * COST.two_qubit_gates,
            "pulse": shots * COST.pulses,
            "qubit": shots * COST.qubits,
        }
        return sum(prices.get(name, 0) * quantity for name, quantity in quantities.items())

    @property
    def seconds(self):
        return sum(map(self.seconds_of, self.jobs))

    def charged(self, prices):
        return sum(self.charge_for(job, prices) for job in self.jobs)


class TimingService(SilentService):
    def billed_seconds(self, job_id):
        return None if self.bills_are_late else self.seconds_of(self.jobs[int(job_id)])


class CappingService(TimingService):
    def submit_capped(self, sweeps, shots, tag, seconds):
        self.caps[tag] = seconds
        job_id = self.submit(sweeps, shots, tag)
        job = self.jobs[int(job_id)]
        if self.needs(job) > seconds:
            job.status = JobStatus("timed out")
        return job_id


class InvoicingService(SilentService):
    """It bills in money: `markup` times what `prices` give."""

    def __init__(self, prices, markup=1.0, unit="USD", **limits):
        super().__init__(**limits)
        self.prices, self.markup, self.unit = prices, markup, unit

    def read_bill(self, job_id):
        job = self.jobs[int(job_id)]
        amount = self.markup * self.charge_for(job, self.prices)
        return Bill(seconds=self.seconds_of(job), amount=amount, unit=self.unit)
