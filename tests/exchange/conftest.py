import json

import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text as it is, and anything else as JSON."""

    def save(content, name=None):
        is_text = isinstance(content, str)
        path = tmp_path / (name or ("counts.csv" if is_text else "counts.json"))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if is_text else json.dumps(content), encoding="utf-8")
        return path

    return save
