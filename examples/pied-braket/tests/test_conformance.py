import pytest

import pied_core as pied
from aws_loopback.processors import lattice
from aws_loopback.server import AwsCloud
from first_release.plugin import BraketBackend
from pied_core.testing import BackendTests


@pytest.fixture(scope="module", autouse=True)
def cloud():
    with AwsCloud(lattice()).serving():
        yield


class TestLattice(BackendTests):
    backend = "braket-aws"
    device = lattice().arn


class TestTheFirstReleasesPlugin(BackendTests):
    @classmethod
    def open(cls, noise=0.0):
        return BraketBackend(noise=noise)


def test_the_first_releases_plugin_finds_the_primes():
    assert pied.run(6, backend=BraketBackend(), seed=1).primes == [2, 3, 5]
