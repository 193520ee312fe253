import functools
import os
import time

import pytest
from botocore.loaders import JSONFileLoader

from aws_loopback.processors import lattice
from aws_loopback.server import AwsCloud
from pied_braket_aws import queue
from support.loopback_guard import refuse_other_addresses

# Each of botocore's sessions would parse the services' models again, which takes most of a test.
_load_model = functools.cache(JSONFileLoader().load_file)


@pytest.fixture(scope="session", autouse=True)
def sandbox():
    """Only loopback answers, no real account is within reach, and waits are short."""
    with pytest.MonkeyPatch.context() as patch:
        refuse_other_addresses(patch)
        for name in [n for n in os.environ if n.startswith(("AWS_", "AMZN_", "BRAKET_", "BOTO_"))]:
            patch.delenv(name)
        for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
            patch.setenv(name, os.devnull)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        patch.setattr(JSONFileLoader, "load_file", lambda self, path: _load_model(path))
        patch.setattr(queue, "POLL_SECONDS", 0.001)
        patch.setattr(time, "sleep", lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.002)))
        yield


@pytest.fixture
def cloud(tmp_path, monkeypatch):
    """AWS on loopback, with a lattice of IQM's gates. A test may replace `cloud.processor`."""
    monkeypatch.chdir(tmp_path)
    with AwsCloud(lattice()).serving() as cloud:
        yield cloud
