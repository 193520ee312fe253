import functools
import os
import time

import pytest
from botocore import session

from aws_loopback.processors import lattice
from aws_loopback.server import AwsCloud
from support.loopback_guard import refuse_other_addresses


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
        # Each of botocore's sessions would read the services' models again, which is slow.
        patch.setattr(session, "create_loader", functools.cache(session.create_loader))
        patch.setattr(time, "sleep", lambda seconds, sleep=time.sleep: sleep(min(seconds, 0.002)))
        yield


@pytest.fixture
def cloud(tmp_path, monkeypatch):
    """AWS on loopback, with a lattice of IQM's gates. A test may replace `cloud.processor`."""
    monkeypatch.chdir(tmp_path)
    with AwsCloud(lattice()).serving() as cloud:
        yield cloud
