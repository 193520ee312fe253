import json
from pathlib import Path

import numpy as np
import pytest

import pied_core as pied
from pied_core.report import save_report
from support.brute_force import is_prime
from support.curves import curve_of, ideal, save

MARKUP = "<img src=x onerror=document.title=1>{{7*7}}[red]&amp;'\"$_$"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="module")
def large_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "d64.html"
    save_report(pied.run(126, seed=1), path)
    return path


@pytest.fixture
def curve(cli):
    return save(Path("curve.csv"), 0.8 * ideal(4, 9))


def facts(browser, section):
    return dict(zip(browser.each(f"#{section} dt"), browser.each(f"#{section} dd"), strict=True))


def test_the_page_stands_alone(browser, large_page):
    browser.open(large_page)
    assert browser.requests() == [large_page.as_uri()]
    assert browser.heard("Log.entryAdded") == []
    assert browser.each("script") == []
    assert browser.each("img", "e.naturalWidth > 500 && e.alt.length > 20") == [True] * 3


def test_the_page_is_small_at_d_64(large_page):
    assert large_page.stat().st_size < 1_000_000


def test_the_page_gives_the_verdicts_cost_and_provenance(browser, large_page):
    browser.open(large_page)
    primes = [str(n) for n in range(2, 127) if is_prime(n)]
    assert browser.each(".numbers .prime") == primes
    assert browser.each("tr.prime td:first-child") == primes
    assert len(browser.each("tbody tr")) == 125
    cost = facts(browser, "cost")
    each, total = (
        int(cost[f"shots {n}"].replace(",", "")) for n in ("per point and batch", "in all")
    )
    assert total >= 2049 * each > 0
    assert cost["circuit"].startswith("18 qubits")
    assert facts(browser, "provenance")["seed"] == "1"


def test_the_page_fits_a_phone_and_prints(browser, large_page):
    browser.open(large_page, width=340)
    assert browser.value(OVERFLOW) == 0
    assert browser.each("#modes .wide", "e.scrollWidth - e.clientWidth") == [0]
    assert browser.printed().count(b"/Subtype /Image") >= 3


def test_a_curve_that_decides_nothing_says_why_above_the_figures(browser, tmp_path):
    save_report(pied.analyze(curve_of(np.full(9, 0.5)), dimension=4), tmp_path / "flat.html")
    browser.open(tmp_path / "flat.html")
    assert browser.each(".numbers .undecided") == list("23456")
    assert browser.each("section", "e.id")[:3] == ["verdicts", "warnings", "figures"]
    assert "Nothing is decided" in browser.each("#warnings li")[0]
    assert facts(browser, "cost")["shots in all"] == "not stated"


def test_users_text_stays_text(browser, cli, curve):
    path, device = curve.rename(f"{MARKUP}.csv"), f"{MARKUP}\x1b[2J\u202e{'long' * 50}"
    content = pied.calibrate({4: path}, device=device).model_dump(mode="json")
    content["warnings"] = [MARKUP]
    content["factors"][0]["dimension"] = 8
    content["factors"] += [content["factors"][0] | {"dimension": d} for d in (16, 32)]
    content["law"] = {"limit": 1.25, "kappa": 0, "eta": -1}
    Path("calibration.json").write_text(json.dumps(content))
    page = Path(f"{MARKUP}\x1b.html")
    options = ("--dimension", 4, "--device", device, "--calibration", "calibration.json")
    ending = cli("report", path, "--out", page, *options)
    assert ending.status == 0, ending.err
    assert MARKUP in ending.out
    assert not {"\x1b", "\u202e"} & set(ending.out + ending.err)

    browser.open(page, width=340)
    provenance = facts(browser, "provenance")
    assert provenance["source"] == path.name
    assert provenance["device"].startswith(MARKUP + r"\x1b[2J\u202e")
    assert MARKUP in browser.each("#warnings li")
    assert MARKUP in browser.value("document.title")
    assert browser.each("img", "e.src.slice(0, 5)") == ["data:"] * 4
    assert browser.value(OVERFLOW) == 0


def test_a_stored_run_gives_a_page_and_its_figures(cli):
    cli("run", 6, "--noise", 0.01, "--scales", "1,3", "--seed", 1, "--out", "stored")
    options = ("--out", "new/page.html", "--figures", "new", "--format", "svg", "--json")
    assert cli("report", "stored", *options).json() == cli("analyze", "stored", "--json").json()
    names = {path.name for path in Path("new").iterdir()}
    assert names == {"page.html", "spectrum.svg", "purity.svg", "zne.svg", "circuit.svg"}


def test_a_published_file_gives_a_page(cli, published):
    path = published("results_hadamd16_qiskit_aachen.csv")
    assert cli("report", path, "--dimension", 16, "--out", "page.html").status == 0
    assert f"<dd>{path.name}</dd>" in Path("page.html").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "pass --out"),
        (("--out", "curve.csv"), "would replace data"),
        (("--out", "missing/page.html"), "cannot be written"),
        (("--out", "."), "cannot be written"),
        (("--figures", "curve.csv"), "cannot be made"),
        (("--figures", "figures", "--format", "gif"), "png, svg, pdf"),
        (("--out", "page.html", "--confidence", 2), "confidence"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, curve, words, message):
    before = curve.read_bytes()
    ending = cli("report", curve, "--dimension", 4, *words)
    assert (ending.status, ending.out) == (2, "")
    assert message in ending.err
    assert list(Path().iterdir()) == [curve]
    assert curve.read_bytes() == before
