"""The Braket example runs in an environment of its own. Here, it is kept short and in step."""

from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
EXAMPLE = PROJECT / "examples" / "pied-braket"
PAGE = (PROJECT / "docs" / "writing-a-backend.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["pied_braket.py", "test_braket.py"])
def test_the_page_quotes_the_file_whole(name):
    assert f"```python\n{(EXAMPLE / name).read_text(encoding='utf-8')}```" in PAGE


def test_the_page_quotes_the_entry_point():
    quoted = PAGE.split("```toml\n")[1].split("```")[0]
    assert quoted in (EXAMPLE / "pyproject.toml").read_text(encoding="utf-8")


def test_the_plugin_is_under_60_lines():
    assert len((EXAMPLE / "pied_braket.py").read_text(encoding="utf-8").splitlines()) < 60
