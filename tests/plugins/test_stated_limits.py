"""A device's limits are found wherever its SDK keeps them."""

from types import SimpleNamespace as Holder

import pytest
from pydantic import BaseModel, Field
from qiskit.providers import Options

from pied_core.plugins import JobLimits, stated_limits


class Validated(BaseModel):
    shots: int = Field(default=100, ge=10, le=2000)


class Lazy:
    def configuration(self):
        return Holder(max_shots=2000, max_experiments=50)

    @property
    def max_circuits(self):
        raise NotImplementedError

    @property
    def calibration(self):
        pytest.fail("an attribute that names no limit was read")


def qiskit_options():
    options = Options(shots=100)
    options.set_validator("shots", (10, 2000))
    return options


@pytest.mark.parametrize(
    ("device", "expected"),
    [
        (Holder(MAX_SHOTS=2000, max_circuits=50), (1, 2000, 50)),
        (Holder(_max_shots=2000, _max_experiments=50), (1, 2000, 50)),
        (Holder(max_repetitions=2000, MAX_BATCH_SIZE=1), (1, 2000, 1)),
        (Lazy(), (1, 2000, 50)),
        (Holder(config={"maxShots": 2000, "minShots": 10}), (10, 2000, None)),
        (Holder(options=qiskit_options()), (10, 2000, None)),
        (Holder(options=Validated()), (10, 2000, None)),
        (
            Holder(_device=Holder(properties=Holder(service=Holder(shotsRange=(10, 2000))))),
            (10, 2000, None),
        ),
        (Holder(max_shots=9000, options=Holder(shot_limit=2000)), (1, 2000, None)),
        (Holder(max_shots=1, max_circuits=0, max_parallel_shots=4, shots=7), (1, None, None)),
        (Holder(max_shots=None, max_circuits="many"), (1, None, None)),
    ],
)
def test_limits_are_found(device, expected):
    limits = stated_limits(device)
    assert (limits.min_shots, limits.max_shots, limits.max_circuits) == expected


def test_the_stricter_of_a_default_and_a_stated_limit_holds():
    found = stated_limits(Holder(max_shots=5, max_circuits=50), JobLimits(7, max_circuits=16))
    assert found == JobLimits(7, max_shots=5, max_circuits=16)
