"""A report as a methods section: what the data ran on, what they cost, and how to cite them."""

import re
from importlib.metadata import version
from pathlib import Path

import pytest
from matplotlib.text import Text

import pied_core as pied
from pied_core import report
from pied_core.plugins.hooks import GROUP
from pied_core.report.citations import bibtex
from pied_core.report.gallery import figures_of
from support.curves import ideal, save
from support.toy_backends import Sampler

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def on_model():
    pytest.importorskip("cirq_google")
    options = {"budget": "20000shots", "shots": 40, "price": {"shot": 0.001}, "seed": 1}
    return pied.run(14, backend="cirq:weber", dimension="4x16", copies=2, **options)


@pytest.fixture(scope="module")
def page(on_model, tmp_path_factory):
    path = tmp_path_factory.mktemp("methods") / "page.html"
    report.save_report(on_model, path)
    return path


def words_in(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def number(text):
    return int(text.replace(",", ""))


def test_the_first_line_says_what_the_data_ran_on(cli):
    save(Path("curve.csv"), ideal(4, 9))
    for words, start, ran_on in [
        (("run", 6), "Simulation, not hardware", "simulation"),
        (("analyze", STORED / "format-2/model"), "Simulation, not hardware", "simulation"),
        (("analyze", STORED / "format-1/fake-device"), "Simulation, not hardware", "simulation"),
        (("analyze", STORED / "format-3/priced"), "Measured on a quantum processor", "processor"),
        (
            ("analyze", "curve.csv", "--dimension", 4, "--device", "ibm_fez"),
            "Data from a file of unknown origin",
            "unknown",
        ),
    ]:
        assert cli(*words).out.startswith(start)
        assert cli(*words, "--json").json()["ran_on"] == ran_on


def test_a_result_of_an_earlier_release_is_known_for_a_simulation():
    old = pied.Result.model_validate_json((STORED / "format-2/result-copies.json").read_text())
    assert (old.ran_on, old.command) == ("simulation", None)
    assert str(pied.analyze(old)).startswith("Simulation")


def test_no_figure_of_a_model_passes_for_hardware_even_without_its_title(on_model):
    folded = pied.run(6, noise=0.01, mitigation="zne", seed=1)
    figures = [
        report.zne_figure(folded, title=""),
        report.law_figure(pied.calibrate([folded]), title=""),
        report.study_figure(pied.compare(runs=[on_model, folded])),
        report.study_figure(pied.compare_mitigations(folded)),
        *(each.draw(title="") for each in figures_of(on_model) if each.name != "circuit"),
    ]
    assert ["simulated" in words_in(figure).lower() for figure in figures] == [True] * 7


def test_the_page_has_what_a_methods_section_needs(browser, page, on_model):
    browser.open(page, width=340)
    text = browser.value("document.body.innerText")
    assert text.startswith("Simulation, not hardware")
    assert browser.value("document.documentElement.scrollWidth") <= 340
    assert browser.each("#command pre") == [on_model.command]
    (methods,) = browser.each("#methods p")
    for fact in (
        "No quantum processor was used",
        "budget of 20000 shots",
        f"cirq-google {version('cirq-google')}",
        pied.plugins.open_backend("cirq:weber").chip.calibration_date,
        f"{on_model.total_shots:,} shots",
    ):
        assert fact in methods
    assert f"{on_model.total_shots / 1000:.2f} USD" in text
    (entries,) = browser.each("#citations pre")
    assert set(re.findall(r"\[(\w+)\]", methods)) == set(re.findall(r"@misc\{(\w+),", entries))


def test_the_shots_on_the_page_add_up(browser, page, on_model):
    browser.open(page)
    totals = []
    for _, measured, shots in browser.each("#shots tbody tr", "[...e.cells].map(c => c.innerText)"):
        points, each = map(number, re.findall(r"[\d,]+", measured))
        assert points * each == number(shots)
        totals.append(number(shots))
    assert "Shots: {:,} in the sweep + {:,} at ".format(*totals) in str(on_model)
    assert len(totals) == 2
    assert sum(totals) == number(browser.each("#shots tfoot th")[-1]) == on_model.total_shots
    cost = dict(zip(browser.each("#cost dt"), browser.each("#cost dd"), strict=True))
    rounds = [number(shots) for shots in cost["shots per point, by round"].split(" + ")]
    assert (len(rounds), sum(rounds)) == (on_model.rounds, on_model.shots)


def test_the_qubits_that_are_stated_are_those_that_are_drawn(on_model):
    chip = report.chip_figure(on_model)
    drawn = sum(len(line.get_xdata()) for line in chip.axes[0].lines if line.get_gid())
    assert f"The {drawn} qubits in use" in words_in(chip)
    circuit = words_in(report.circuit_figure(on_model))
    wires = len(set(re.findall(r"\$[AB]\S*_\{\d\}\$", circuit)))
    assert f"{wires} qubits before compilation, and {drawn // 2} on the chip" in circuit
    assert on_model.provenance["circuit"].startswith(f"{drawn // 2} qubits")


@pytest.mark.parametrize("options", [{"exact": True}, {"seed": 1}, {"shots": 9, "seed": 1}])
def test_the_lower_spectrum_has_a_tick_above_every_height(options):
    result = pied.run(14, **options)
    axes = report.spectrum_figure(result).axes[1]
    top = max(tick for tick in axes.get_yticks() if tick <= axes.get_ylim()[1])
    assert top >= max(2, *(mode.height for mode in result.modes))


def test_the_citation_file_agrees_with_the_bibtex_and_the_package():
    cited = (Path(__file__).parents[2] / "CITATION.cff").read_text()
    assert f"\nversion: {version('pied-core')}\n" in cited
    facts = re.findall(r"(?:family-names: |given-names: |value: arXiv:)(.+)", cited)
    assert len(facts) == 9
    assert all(fact in bibtex() for fact in facts)
    assert bibtex().count("{") == bibtex().count("}")


@pytest.mark.parametrize(
    ("device", "ran_on"),
    [("Forte-1", "processor"), ("ionq.simulator", "simulation"), ("amazon/sv1", "simulation")],
)
def test_a_paid_simulator_is_not_taken_for_a_processor(cli, device, ran_on):
    class Paid(Sampler):
        devices, abilities = (device,), frozenset({"paid"})

    result = pied.run(6, backend=Paid(), confirm=True, seed=1)
    assert (result.ran_on, result.command) == (ran_on, None)
    report.save_report(result, "page.html")
    page = Path("page.html").read_text()
    assert ("No quantum processor was used" in page) == (ran_on == "simulation")
    assert "because the device gives other samples each time" in page


def test_a_run_records_the_version_of_its_plugin(tmp_path, monkeypatch):
    record = tmp_path / "toy_plugin-7.3.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: toy-plugin\nVersion: 7.3\n")
    (record / "entry_points.txt").write_text(f"[{GROUP}]\ntoy = {Sampler.__module__}\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "toy-plugin 7.3" in pied.run(6, backend=Sampler(), seed=1).provenance["versions"]
    assert "toy-plugin" not in pied.run(6, seed=1).provenance["versions"]
