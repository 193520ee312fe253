import csv
import json
from pathlib import Path

import numpy as np
import pytest

from pied_core import InputError
from pied_core.reproduction import reproduce
from pied_core.reproduction.experiments import gather
from pied_core.reproduction.folder import OutputFolder
from pied_core.reproduction.plates import paper_plates
from pied_core.reproduction.table import comparison
from support.brute_force import is_prime
from support.curves import ideal, save, times

FACTORS = {4: 1.25, 8: 1.6, 16: 1.775}
"""On the law 1.95 − 2.8/d."""
PANELS = ["2a", "2b", "2c", "2d", "2e", "2f", "3", "4", "5a", "5b", "6a", "6b"]
PANELS += ["7a", "7b", "7c", "7d"]


def made_up_files(folder, dimensions):
    """Curves under the authors' names, damped by known factors."""
    folder.mkdir(parents=True)
    for d in dimensions:
        purity = ideal(d, d * d + 1) / FACTORS[d]
        save(folder / f"results_hadamd{d}_qiskit_aachen.csv", purity)
    return folder


def rows_of(experiments):
    return {row.quantity: row for row in comparison(experiments)}


def drawn(experiments, name):
    return next(plate for plate, _ in paper_plates(experiments) if plate.name == name).draw()


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return reproduce(tmp_path_factory.mktemp("paper") / "new" / "folder")


@pytest.fixture(scope="module")
def without_d8(tmp_path_factory):
    return gather(made_up_files(tmp_path_factory.mktemp("data") / "files", (4, 16)))


def test_without_data_every_figure_is_made_and_none_claims_hardware(simulated):
    sources = {saved.file.split("-")[0][3:]: saved.source for saved in simulated.figures}
    assert list(sources) == PANELS
    for saved in simulated.figures:
        assert Path(simulated.folder, saved.file).read_bytes().startswith(b"\x89PNG")
    assert all("SIMULATION" in sources[panel] for panel in PANELS if panel[0] in "25")
    assert sources["3"] == "the paper's printed factors (d = 4, 8, 16)"
    assert "hardware" not in {row.source for row in simulated.table}


def test_the_table_has_the_reference_values_and_is_saved(simulated):
    rows = {row.quantity: row for row in simulated.table}
    for quantity, paper, ours in [
        ("n_th for k = 2, d = 64", 79, 79.012),
        ("n_th for k = 3, d = 64", 123, 123.184),
        ("law: Λ(32)", 1.972, 1.727),
        ("d = 16: time points", 480, 129),
    ]:
        assert (rows[quantity].paper, rows[quantity].ours) == pytest.approx((paper, ours), abs=1e-3)
    assert "82, 86, 94, 106, 118, 122." in rows["n_th for k = 2, d = 64"].explanation
    assert "its wrong verdicts: none" in rows["CFE, d = 4: decided of 5"].explanation
    with Path(simulated.folder, "table.csv").open(encoding="utf-8") as file:
        saved = {row["quantity"]: float(row["ours"]) for row in csv.DictReader(file)}
    assert saved == {name: row.ours for name, row in rows.items()}


def test_the_index_shows_every_figure_and_stands_alone(browser, simulated):
    page = Path(simulated.folder, "index.html")
    browser.open(page, width=340)
    assert browser.requests() == [page.as_uri()]
    assert browser.each("img", "e.naturalWidth > 0") == [True] * len(PANELS)
    assert len(browser.each("tbody tr")) == len(simulated.table)
    assert browser.value("document.documentElement.scrollWidth") <= 340


def test_the_command_gives_the_papers_factors_from_the_published_files(cli, published):
    data = published("results_hadamd16_qiskit_aachen.csv").parent
    before = sorted(data.rglob("*"))
    output = cli("reproduce", "--out", "paper", "--data", data, "--format", "pdf", "--json").json()
    rows = {row["quantity"]: row for row in output["table"]}
    for d, printed in ((4, 1.2678), (16, 1.7172)):
        row = rows[f"Λ_opt, d = {d}"]
        assert (row["paper"], row["source"]) == (printed, "hardware")
        assert row["ours"] == pytest.approx(printed, abs=2e-4)
    assert len(list(Path("paper").glob("*.pdf"))) == len(PANELS)
    assert sorted(data.rglob("*")) == before


def test_zne_from_the_published_files_is_the_authors_own(published, tmp_path):
    data = made_up_files(tmp_path / "data", FACTORS)
    for part in ("s1", "s2", "extrap"):
        path = published(f"results_hadd4_qiskit_kingston_zne_{part}.json")
        (data / path.name).symlink_to(path)
    rows = rows_of(gather(data))
    for n, mode in enumerate((0.1485, 0.0762, 0.0576, 0.0168, 0.0602), start=2):
        assert rows[f"ZNE: α_{n}"].ours == pytest.approx(mode, abs=5e-5)
        assert rows[f"ZNE: α_{n}"].paper == pytest.approx(rows[f"ZNE: α_{n}"].ours, abs=1e-9)


def test_files_are_found_at_any_depth_and_as_json(tmp_path):
    folder = made_up_files(tmp_path / "a" / "b", (4, 16))
    curve = {"t": times(65).tolist(), "Tr": (ideal(8, 65) / FACTORS[8]).tolist()}
    (tmp_path / "results_hadamd8_qiskit_aachen.json").write_text(json.dumps(curve))
    (folder / "old").mkdir()
    save(folder / "old" / "results_hadamd4_qiskit_aachen.csv", ideal(4, 17))
    experiments = gather(tmp_path)
    rows = rows_of(experiments)
    assert {d: rows[f"Λ_opt, d = {d}"].ours for d in FACTORS} == pytest.approx(FACTORS, abs=1e-3)
    assert rows["law: Λ(32)"].ours == pytest.approx(1.95 - 2.8 / 32, abs=0.01)
    assert "results_hadamd4_qiskit_aachen.csv differ" in experiments.warnings[0]


def test_a_missing_dimension_enters_the_law_as_printed_and_never_as_simulated(without_d8):
    simulated = without_d8.cfe[8].result.mitigation.factor
    assert abs(simulated - 1.7359) > 0.2
    assert without_d8.law().predict(8).value == pytest.approx(1.7359, abs=1e-3)
    figure = drawn(without_d8, "fig3-law")
    assert "the paper's printed factors (d = 8)" in figure.get_suptitle()
    shown = {bars.get_label(): bars.lines[0].get_xydata() for bars in figure.axes[0].containers}
    assert shown["simulated; not in the fit"].tolist() == [[8, simulated]]
    assert shown["as printed in the paper"].tolist() == [[8, 1.7359]]
    assert "results_hadamardd8_qiskit_aachen.csv" in without_d8.warnings[0]


def test_each_figure_carries_its_source(without_d8):
    assert (
        "results_hadamd4_qiskit_aachen.csv"
        in drawn(without_d8, "fig2b-cfe-modes-d4").get_suptitle()
    )
    assert "SIMULATION" in drawn(without_d8, "fig2d-cfe-modes-d8").get_suptitle()


def test_the_analytic_spectrum_puts_semiprimes_on_their_curves(without_d8):
    axes = drawn(without_d8, "fig4-analytic-modes").axes[0]
    lines = {line.get_label(): dict(line.get_xydata()) for line in axes.lines}
    assert list(lines["prime"]) == list(filter(is_prime, range(2, 127)))
    for k in (2, 3):
        curve = lines[f"$B_n^{{({k})}}$: $n = {k}p$"]
        numbers = [k * p for p in range(5, 126 // k + 1) if is_prime(p)]
        assert np.allclose([lines["composite"][n] for n in numbers], [curve[n] for n in numbers])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--out", "new", "--data", "missing"), "not a folder that exists"),
        (("--out", "new", "--data", ""), "not a folder that exists"),
        (("--out", "new", "--data", "site/index.html"), "not a folder that exists"),
        (("--out", "site/new", "--data", "site"), "within the data folder"),
        (("--out", "link", "--data", "site"), "within the data folder"),
        (("--out", "site"), "index.html exists"),
        (("--out", "site/index.html"), "cannot be made"),
        (("--out", "new", "--format", "gif"), "png, svg, pdf"),
        (("--out", ".", "--data", "site"), "results_hadamd4_qiskit_aachen.csv"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_touched(cli, words, message):
    Path("site").mkdir()
    Path("site/index.html").write_text("mine")
    Path("site/results_hadamd4_qiskit_aachen.csv").write_text("t,Tr\n0,1\n1,lost\n2,0.5\n")
    Path("link").symlink_to("site")
    before = sorted(Path().rglob("*"))
    ending = cli("reproduce", *words)
    assert ending.status == 2
    assert message in ending.err
    assert sorted(Path().rglob("*")) == before
    assert Path("site/index.html").read_text() == "mine"


def test_only_an_untouched_earlier_output_is_replaced(tmp_path):
    folder = OutputFolder(tmp_path, None)
    for name in ("kept", "edited"):
        folder.write(name, name.encode())
    (tmp_path / "edited").write_text("by hand")
    (tmp_path / "link").symlink_to("kept")
    folder.require_free(["kept", "new"])
    for name in ("edited", "link"):
        with pytest.raises(InputError, match=f"{name} exists"):
            folder.require_free([name])
