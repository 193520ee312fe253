import io
import sys
from collections import Counter

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image

import pied_core as pied
from pied_core import report
from pied_core.circuits import CNOT, PROTOCOLS, Circuit, Hadamard, lower, spin_coherent_state
from pied_core.model.calibration import PAPER_CALIBRATION
from support.brute_force import brute_purity, is_prime
from support.command import run_process
from support.curves import curve_of, ideal, save

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def noisy():
    return pied.run(14, noise=0.01, shots=400, seed=1)


@pytest.fixture(scope="module")
def extrapolated():
    return pied.run(6, noise=0.01, scales=[1, 3], seed=1)


def series(axes):
    """The lines of a panel, by their labels."""
    lines = {line.get_label(): line for line in axes.lines}
    return lines | {bars.get_label(): bars.lines[0] for bars in axes.containers}


def words(figure):
    return " ".join(" ".join(text.get_text().split()) for text in figure.findobj(Text))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def assert_legible(figure):
    figure.draw_without_rendering()
    sheet = figure.bbox.padded(1)
    parts = [*figure.texts, *figure.legends, *figure.axes]
    boxes = [part.get_tightbbox() for part in parts]
    for index, box in enumerate(boxes):
        assert sheet.contains(*box.min), parts[index]
        assert sheet.contains(*box.max), parts[index]
        assert not box.padded(-1).count_overlaps(boxes[:index]), parts[index]
    for axes in figure.axes:
        labels = [text.get_window_extent() for text in axes.texts]
        assert all(label.count_overlaps(labels) == 1 for label in labels)
        assert all(label.y0 > axes.bbox.y0 for label in labels)


@pytest.mark.parametrize("state", [[1] * 8, [1, 2, 3, 1j, 2, 1, 1, 3]])
def test_the_purity_figure_draws_the_data_and_the_true_curve(state):
    result = pied.run(state=state, noise=0.01, shots=400, seed=1)
    curve, misses = report.purity_figure(result).axes
    lines, amplitudes = series(curve), np.array(state) / np.linalg.norm(state)
    x, theory = lines["theory"].get_data()
    assert theory == pytest.approx(brute_purity(amplitudes, x * np.pi / 0.1, 0.1), abs=1e-12)
    assert tuple(lines["raw"].get_ydata()) == result.purity.raw
    assert tuple(lines["mitigated"].get_ydata()) == result.purity.mitigated
    true = brute_purity(amplitudes, np.array(result.purity.t), 0.1)
    raw = misses.containers[0]
    assert list(raw.lines[0].get_ydata()) == pytest.approx(result.purity.raw - true, abs=1e-12)
    bars = np.array(raw.lines[2][0].get_segments())
    assert np.ptp(bars[:, :, 1], axis=1) / 2 == pytest.approx(result.purity.error)


def test_each_verdict_has_its_own_shape(noisy):
    lines = series(report.spectrum_figure(noisy).axes[0])
    verdicts = ("prime", "composite", "undecided")
    for verdict in verdicts:
        expected = [[mode.n, mode.alpha] for mode in noisy.modes if mode.verdict == verdict]
        assert lines[verdict].get_xydata().tolist() == expected
    assert len({lines[name].get_marker() for name in (*verdicts, "raw", "theory")}) == 5
    assert lines["$P_n$"].get_linestyle() != lines["floor $B_n$"].get_linestyle()


def test_the_bounds_are_the_closed_forms_and_primes_lie_at_height_zero():
    upper, lower = report.spectrum_figure(pied.run(30, exact=True)).axes
    n = np.arange(2, 31)
    floor = 8 * np.maximum(16 - n, 0) * 15 / 16**4
    assert series(upper)["floor $B_n$"].get_ydata()[1:-1] == pytest.approx(floor)
    bound = floor + 4 * (16 - np.sqrt(n)) ** 2 / 16**4
    assert series(upper)["$P_n$"].get_ydata() == pytest.approx(bound)
    assert np.abs(series(lower)["prime"].get_ydata()).max() < 1e-9
    assert series(lower)["composite"].get_ydata().min() == pytest.approx(1)
    assert [int(text.get_text()) for text in lower.texts] == list(filter(is_prime, range(2, 31)))


def test_a_spin_state_has_no_composite_bound_and_says_what_is_cut_off():
    figure = report.spectrum_figure(pied.run(62, state="spin", seed=1))
    assert "$P_n$" not in legend(figure)
    assert "cuts heights off" in words(figure)
    assert_legible(figure)


def test_the_papers_rule_gets_the_papers_regions(noisy):
    figure = report.spectrum_figure(pied.analyze(noisy, rule="paper"))
    assert "divisibility test" in legend(figure)
    assert "confidence" not in words(figure)


@pytest.mark.parametrize("draw", [report.purity_figure, report.spectrum_figure])
@pytest.mark.parametrize(
    "make",
    [
        lambda: pied.run(2, seed=1),
        lambda: pied.run(126, seed=1, mitigation="self"),
        lambda: pied.analyze(curve_of(np.zeros(9)), dimension=4),
        lambda: pied.analyze(curve_of(np.random.default_rng(1).random(99)), dimension=8),
    ],
    ids=["one mode", "d = 64", "zeros", "random"],
)
def test_nothing_overlaps_or_leaves_the_sheet(draw, make):
    assert_legible(draw(make()))


@pytest.mark.parametrize("draw", [report.purity_figure, report.spectrum_figure])
def test_a_factor_that_saw_the_answer_is_labelled_even_with_no_title(draw, noisy, tmp_path):
    pied.calibrate([noisy]).save(tmp_path / "own.json")
    fitted = pied.analyze(noisy, calibration=tmp_path / "own.json")
    assert "fitted to the known answer" in words(draw(fitted, title=""))
    assert "known answer" not in words(draw(noisy))


def test_the_zne_figure_shows_each_scale_and_the_line_through_them(extrapolated):
    figure = report.zne_figure(extrapolated)
    assert legend(figure) == ["theory", "scale 1", "scale 3", "extrapolated"]
    for axes, mode in zip(figure.axes[1:], extrapolated.modes, strict=True):
        at = dict(bars.lines[0].get_xydata()[0] for bars in axes.containers)
        assert at[1] == pytest.approx(mode.raw)
        assert at[0] == pytest.approx((3 * at[1] - at[3]) / 2)
    assert_legible(figure)


def test_a_result_without_zne_has_no_zne_figure(noisy):
    with pytest.raises(pied.InputError, match='mitigation="zne"'):
        report.zne_figure(noisy)


def test_the_law_figure_recovers_a_known_law_within_its_band():
    curves = {d: curve_of(ideal(d, d * d) / (2 - 1.5 * d**-0.5), 1e-4) for d in (4, 8, 16)}
    figure = report.law_figure(pied.calibrate(curves))
    (axes,) = figure.axes
    x, y = next(line for name, line in series(axes).items() if name.startswith("fit")).get_data()
    assert y == pytest.approx(2 - 1.5 * x**-0.5, abs=1e-4)
    assert axes.collections[-1].get_paths()[0].contains_point((32, 2 - 1.5 * 32**-0.5))
    assert "fitted to the known answer" in words(figure)


def test_the_law_figure_says_when_the_law_is_loose_or_missing(noisy):
    figure = report.law_figure(PAPER_CALIBRATION)
    assert "loosely fixed" in words(figure)
    assert any(label.startswith("the paper's: 2.388 − 1.9164") for label in legend(figure))
    assert_legible(figure)
    assert "There is no law" in words(report.law_figure(pied.calibrate([noisy])))


@pytest.mark.parametrize(
    ("protocol", "boxes", "marks"),
    [
        ("echo", {"H": 8, "U(t)": 1, "U(−t)": 2}, {}),
        ("swap", {"H": 10, "U(t)": 2}, {"x": 4, "o": 2}),
        ("bell", {"H": 10, "U(t)": 2}, {"+": 2, "o": 4}),
    ],
)
def test_the_circuit_figure_has_the_protocols_gates(protocol, boxes, marks):
    figure = report.circuit_figure(pied.run(6, protocol=protocol, exact=True))
    (axes,) = figure.axes
    gates = [text.get_text().split("\n")[0] for text in axes.texts if text.get_position()[0] > 0]
    assert Counter(gates) == boxes
    assert Counter(line.get_marker() for line in axes.lines if line.get_marker() != "None") == marks
    assert_legible(figure)


def test_a_long_circuit_is_folded_and_loses_no_gate():
    circuit = PROTOCOLS["echo"].circuit(spin_coherent_state(4), 0.1)
    gates = lower(circuit)
    figure = report.circuit_figure(Circuit(circuit.width, gates, circuit.measured))
    targets = [line for line in figure.axes[0].lines if line.get_marker() == "+"]
    assert len(targets) == sum(isinstance(gate, CNOT) for gate in gates)
    assert figure.get_figwidth() <= 7
    assert_legible(figure)


@pytest.mark.parametrize(("width", "gates"), [(1, 1001), (201, 1)])
def test_a_huge_circuit_is_refused(width, gates):
    with pytest.raises(pied.InputError, match="draw a part"):
        report.circuit_figure(Circuit(width, (Hadamard(0),) * gates, (0,)))


def test_users_text_is_drawn_as_it_is(tmp_path):
    path = save(tmp_path / "$\\nosuch{$ 測.csv", ideal(4, 9))
    result = pied.analyze(path, dimension=4, device="a\x1b\n$x^$")
    figure = report.spectrum_figure(result)
    assert r"a\x1b\n$x^$, $\nosuch{$ \u6e2c.csv" in figure.get_suptitle()
    assert_legible(figure)
    assert_legible(report.purity_figure(result, title="$\\frac$ W" * 500))
    assert_legible(report.purity_figure(result, title="W" * 500))
    assert_legible(report.law_figure(pied.calibrate([result])))


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_saved_figures_repeat_and_leave_matplotlibs_settings_alone(format, start, tmp_path):
    before, result = matplotlib.rcParams.copy(), pied.run(6, seed=1)
    first, second = (report.save_figures(result, tmp_path / name / "x", format) for name in "ab")
    assert [path.name for path in first] == [
        f"{n}.{format}" for n in ("spectrum", "purity", "circuit")
    ]
    for path, again in zip(first, second, strict=True):
        assert path.read_bytes().startswith(start)
        assert path.read_bytes() == again.read_bytes()
        assert b"/Type3" not in path.read_bytes()
    assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_a_figure_shows_itself_in_a_notebook(noisy):
    picture = Image.open(io.BytesIO(report.spectrum_figure(noisy)._repr_png_()))
    assert picture.width > 600
    assert len(picture.convert("L").getcolors()) > 100


def test_the_commands_load_no_drawing_library_and_drawing_needs_no_pyplot_or_sdk(tmp_path):
    script = """if True:
        import sys, pied_core.cli
        print({"matplotlib", "jinja2"} & set(sys.modules))
        from pied_core.report import save_report
        pied_core.run(6, out="stored")
        save_report(pied_core.analyze("stored"), "page.html")
        print({"matplotlib.pyplot", "qiskit", "cirq", "pennylane"} & set(sys.modules))
    """
    ending = run_process(sys.executable, "-c", script, cwd=tmp_path)
    assert ending.out.split() == ["set()", "set()"], ending.err
