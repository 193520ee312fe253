"""A sampler that costs money and has no queue."""

from collections import Counter

import numpy as np
import pytest

import pied_core as pied
from pied_backends.numpy_backend import NumpyBackend
from pied_core.devices import simulate
from pied_core.plugins import Backend, JobLimits, Program
from support.chips import Chip, grid
from support.toy_queues import Crash

PRIMES = [2, 3, 5]
OPTIONS = {"shots": 8000, "seed": 1}


class Meter(Backend):
    """It notes the times and shots of each call, and raises `failures` after doing the work."""

    name = "meter"
    abilities = frozenset({"paid", "folding"})

    def __init__(self, *failures, **limits):
        super().__init__()
        self.imitated_limits = JobLimits(**limits) if limits else None
        self.calls, self.failures = [], list(failures)

    def compile(self, circuit):
        backend = self

        class Metered(Program):
            chunk_size = 4

            def sample(self, times, shots, seeds):
                backend.calls.append((len(times), shots))
                if backend.failures and (failure := backend.failures.pop(0)):
                    raise failure
                return self.native.sample(times, shots, seeds)

        return Metered(circuit, NumpyBackend().compile(circuit))


def stored(folder):
    return len((folder / "samples.jsonl").read_text().splitlines())


def test_it_asks_first(tmp_path):
    meter = Meter()
    with pytest.raises(pied.InputError, match=r"Nothing was submitted.* 3 jobs .* 80000 shots"):
        pied.run(6, backend=meter, out=tmp_path / "run", **OPTIONS)
    assert (meter.calls, list(tmp_path.iterdir())) == ([], [])


def test_its_samples_are_those_of_the_same_seed_on_a_simulator(tmp_path):
    paid = pied.run(6, backend=Meter(), out=tmp_path, confirm=True, **OPTIONS)
    assert paid.primes == PRIMES
    assert paid.purity.raw == pied.run(6, **OPTIONS).purity.raw


def test_calls_keep_within_its_limits_with_zne_too(tmp_path):
    meter = Meter(max_shots=3000, max_circuits=3)
    options = OPTIONS | {"backend": meter, "mitigation": "zne", "scales": [1, 3], "shots": 30_000}
    plan = pied.plan(6, **options)
    assert pied.run(6, out=tmp_path, confirm=True, **options).primes == PRIMES
    assert set(meter.calls) == {(3, 3000), (1, 3000)}
    assert (len(meter.calls), sum(map(np.prod, meter.calls))) == (plan.jobs, plan.total_shots)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError("reset"), pied.RunError), (KeyboardInterrupt(), KeyboardInterrupt), (Crash(), Crash)],
)
def test_a_call_that_breaks_off_is_not_repeated_unasked(tmp_path, failure, raised):
    meter = Meter(None, failure)
    with pytest.raises(raised):
        pied.run(6, backend=meter, out=tmp_path, confirm=True, **OPTIONS)
    assert (len(meter.calls), stored(tmp_path)) == (2, 4)
    # After a kill nobody has seen the doubt, so even a yes in advance buys nothing.
    with pytest.raises(pied.InputError, match="may have been run and paid for"):
        pied.resume(tmp_path, backend=meter, confirm=raised is Crash)
    assert len(meter.calls) == 2
    assert pied.resume(tmp_path, backend=meter, confirm=True).primes == PRIMES
    assert [times for times, _ in meter.calls] == [4, 4, 4, 2]


def test_malformed_counts_stop_the_buying_at_once(tmp_path):
    class Faulty(Meter):
        def compile(self, circuit):
            program = super().compile(circuit)
            program.sample = lambda *request, sample=program.sample: sample(*request)[:, 1:]
            return program

    meter = Faulty()
    with pytest.raises(pied.RunError, match="backend returned an array of shape"):
        pied.run(6, backend=meter, out=tmp_path, confirm=True, **OPTIONS)
    assert len(meter.calls) == 1


@pytest.mark.parametrize("max_circuits", [2, 9])
def test_each_submission_of_a_twirled_chip_is_one_job(tmp_path, max_circuits):
    class PaidChip(Chip):
        abilities = frozenset({"paid", "folding"})
        imitated_limits = JobLimits(max_shots=2000, max_circuits=max_circuits)

        def execute(self, listings, shots, seeds):
            submissions.append((listings, shots))
            for listing, seed in zip(listings, seeds, strict=True):
                (chances,) = simulate(listing.instructions, listing.measured, np.zeros(1)).clip(0)
                counts = np.random.default_rng(seed).multinomial(shots, chances / chances.sum())
                yield {f"{outcome:02b}": count for outcome, count in enumerate(counts)}

    submissions = []
    options = OPTIONS | {"backend": PaidChip(grid(2, 4)), "twirl": 4}
    assert pied.run(6, out=tmp_path, confirm=True, **options).primes == PRIMES
    assert len(submissions) == pied.plan(6, **options).jobs
    assert all(len(sent) <= max_circuits and shots == 2000 for sent, shots in submissions)
    assert Counter(Counter(each for sent, _ in submissions for each in sent).values()) == {1: 40}


def test_calls_that_were_never_made_are_not_counted_as_failed(tmp_path):
    with pytest.raises(pied.RunError, match=r"buying it again\. Jobs not submitted: 2\."):
        pied.run(6, backend=Meter(OSError("reset")), out=tmp_path, confirm=True, **OPTIONS)
