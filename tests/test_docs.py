"""The manual's examples run, its links lead somewhere, and it names every flag."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
import typer

from pied_core.cli.app import app
from support.brute_force import primes_up_to
from support.curves import ideal, save

PROJECT = Path(__file__).parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Python blocks and `pied` commands. A block marked `notest` needs an account or a network."""
    for language, block in re.findall(r"^```(.*)\n((?s:.*?))^```$", text_of(page), re.MULTILINE):
        if language == "python":
            yield block
        elif language == "sh":
            commands = (shlex.split(line, comments=True) for line in block.splitlines())
            yield from (words[1:] for words in commands if words[:1] == ["pied"])


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_the_examples_run(page, cli, tmp_path):
    save(tmp_path / "measured.csv", 0.8 * ideal(16, 129))
    names = {"__name__": "example"}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), names)
        else:
            ending = cli(*example)
            assert ending.status == 0, (example, ending.err)


def test_the_notebook_shows_what_its_text_says():
    notebook = nbformat.read(PROJECT / "examples" / "paper-to-lean.ipynb", as_version=4)
    nbformat.validate(notebook)
    names = {"__name__": "example"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(compile(cell.source, cell.id, "exec"), names)
    assert 2.5 < names["paper"].modes[-2].gap / names["paper"].modes[-2].error < 3.5
    assert (names["lean"].primes, names["lean"].undecided) == (primes_up_to(30), [])
    assert names["plan"].qpu_seconds_if_real < 10
    assert names["lean"].qpu_seconds_if_real < 1.2 * names["plan"].qpu_seconds_if_real


@each_page
def test_the_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / (name or page.name)
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    assert all(f"(docs/{page.name})" in text_of(PAGES[0]) for page in PAGES[1:])


def test_the_manual_names_every_command_and_flag():
    manual = "".join(map(text_of, PAGES))
    for name, command in typer.main.get_command(app).commands.items():
        assert f"pied {name}" in manual
        for flags in (option.opts for option in command.params if option.opts[0][0] == "-"):
            assert any(re.search(rf"[ `]{flag}\b", manual) for flag in flags), flags
