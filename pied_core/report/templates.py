"""Renders the HTML templates. Every value is escaped, and pictures are embedded in the page."""

import base64
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pied_core.text import printable


def fill(template: str, **values: object) -> str:
    """Render a template with the given values. `template` is a path relative to `pied_core`."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parents[1]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["pixel_width"] = lambda png: int.from_bytes(png[16:20])
    return environment.get_template(template).render(version=version("pied-core"), **values)
