"""The first promise: what was released keeps working, and the API explains itself."""

import inspect
import pydoc

import pytest

import pied_core as pied
from pied_core.options import RunOptions, described
from support.api_text import API, with_options
from support.public_surface import listed_surface, public_surface

PUBLIC = [getattr(pied, name) for name in pied.__all__]


def test_no_released_name_keyword_flag_or_json_key_is_lost():
    """The list only grows, so a failure here is mended in the source and never in the list."""
    assert sorted(listed_surface() - public_surface()) == []


def test_nothing_becomes_public_unawares():
    unlisted = sorted(public_surface() - listed_surface())
    assert unlisted == [], "make these private, or keep them for good with `make surface`"


def test_the_signatures_and_docstrings_are_those_of_the_options():
    source = API.read_text(encoding="utf-8")
    assert with_options(source) == source, "run `make api`"


def test_help_explains_every_option_of_run():
    text = " ".join(pydoc.render_doc(pied.run, renderer=pydoc.plaintext).split())
    assert list(inspect.signature(pied.run).parameters) == ["limit", *RunOptions.model_fields]
    for name, field in RunOptions.model_fields.items():
        assert f"{name}: {described(field)}" in text


@pytest.mark.parametrize("thing", PUBLIC, ids=pied.__all__)
def test_every_argument_and_attribute_is_described(thing):
    is_function = inspect.isfunction(thing)
    names = (
        inspect.signature(thing).parameters if is_function else getattr(thing, "model_fields", ())
    )
    assert [name for name in names if f" {name}: " not in thing.__doc__] == []
