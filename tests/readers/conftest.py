import pytest

from pied_core.errors import InputError
from pied_core.readers import read_curve


@pytest.fixture
def saved(tmp_path):
    def save(content, name="curve.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, **options: read_curve(saved(content), **options)


@pytest.fixture
def refusal(saved):
    """The message with which a file is refused, less the file's name that must lead it."""

    def refuse(content, **options):
        path = saved(content)
        with pytest.raises(InputError) as caught:
            read_curve(path, **options)
        name, _, message = str(caught.value).partition(": ")
        assert name == str(path)
        assert message.isprintable()
        assert len(message) < 400
        return message

    return refuse
