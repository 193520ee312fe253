import pytest

from aws_loopback.processors import lattice
from aws_loopback.server import AwsCloud
from pied_core.testing import BackendTests


@pytest.fixture(scope="module", autouse=True)
def cloud():
    with AwsCloud(lattice()).serving():
        yield


class TestLattice(BackendTests):
    backend = "braket-aws"
    device = lattice().arn
