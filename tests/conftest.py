import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder that holds the files published by the paper's authors."""
    folder = os.environ.get("PIED_REFERENCE_DATA")
    if not folder:
        pytest.skip("set PIED_REFERENCE_DATA to a folder with the authors' published files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def published(reference_data):
    """Finds a published file by name."""

    def find(name):
        return next(reference_data.rglob(name), None) or pytest.skip(
            f"{name} is not under PIED_REFERENCE_DATA"
        )

    return find
