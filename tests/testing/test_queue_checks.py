"""The kit passes each kind of sound queue, and catches what would make one pay twice."""

import pytest

from pied_core.plugins import Account
from support.toy_backends import Sampler, failures, vary
from support.toy_queues import BlindQueue, SearchingQueue, TokenQueue


def complaints(service, only="test_"):
    backend = vary(Sampler, abilities=frozenset({"remote", "folding"}), queue=lambda self: service)
    return failures(backend, only)


class ByBits(TokenQueue):
    def counts(self, job_id):
        return [
            {f"{outcome:0{len(row).bit_length() - 1}b}": n for outcome, n in enumerate(row) if n}
            for table in super().counts(job_id)
            for row in table
        ]


@pytest.mark.parametrize(
    ("kind", "limits"),
    [
        (SearchingQueue, {"max_shots": 200, "max_circuits": 7}),
        (TokenQueue, {"max_circuits": 1, "min_shots": 100}),
        (BlindQueue, {"one_program": True}),
        (ByBits, {"max_circuits": 10}),
    ],
)
def test_sound_queues_pass_within_their_limits(kind, limits):
    service = kind(**limits)
    assert complaints(service) == {}
    assert len(service.jobs) > 3


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        (vary(BlindQueue, tag_is_token=True), "one tag made the jobs"),
        (vary(BlindQueue, billed_seconds=lambda self, job: -1), "billed_seconds gave -1"),
        (vary(BlindQueue, describe_account=lambda self: Account(seconds_left="9")), "seconds_left"),
        (vary(ByBits, counts=lambda self, job: ByBits.counts(self, job)[1:]), "circuits, in their"),
    ],
)
def test_a_faulty_queue_is_told_the_rule(kind, words):
    assert words in " ".join(complaints(kind()).values())
