import json

import pytest

from pied_core.errors import InputError
from pied_core.ingest.layouts import Choices
from pied_core.ingest.sources import read_measured


@pytest.fixture
def saved(tmp_path):
    """Saves text and bytes as they are, and anything else as JSON."""

    def save(content, name=None):
        is_raw = isinstance(content, str | bytes)
        path = tmp_path / (name or ("counts.csv" if is_raw else "counts.json"))
        path.parent.mkdir(parents=True, exist_ok=True)
        content = content if is_raw else json.dumps(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    def read(content, columns=None, encoding=None):
        return read_measured(saved(content), Choices(columns or {}, encoding=encoding))

    return read


@pytest.fixture
def refusal(read, tmp_path):
    """Returns the message with which a file is refused, less the file's name that must lead it."""

    def refuse(content, **options):
        with pytest.raises(InputError) as caught:
            read(content, **options)
        name, _, message = str(caught.value).partition(": ")
        assert name == str(tmp_path / "counts.csv")
        assert message.isprintable()
        assert len(message) < 400
        return message

    return refuse
