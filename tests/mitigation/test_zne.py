import numpy as np
import pytest

import pied_core as pied
from pied_core.mitigation import extrapolate
from support.curves import allowed_failures, curve_of, ideal

METHODS = ["linear", "poly", "richardson", "exp"]
SCALES = np.array([1, 1.8, 3, 5])


@pytest.mark.parametrize(("method", "degree"), [("linear", 1), ("poly", 2), ("richardson", 3)])
def test_the_polynomials_are_numpys(method, degree):
    values = np.random.default_rng(0).normal(size=(4, 6))
    expected = np.polyfit(SCALES, values, degree)[-1]
    assert extrapolate(SCALES, values, method=method).value == pytest.approx(expected)


@pytest.mark.parametrize("height", [0.6, -0.1])
def test_an_exponential_is_recovered(height):
    values = 0.25 + height * np.exp(-0.3 * SCALES)
    assert extrapolate(SCALES, values, 0, "exp", 0.25).value == pytest.approx(0.25 + height)


@pytest.mark.parametrize("method", METHODS)
def test_a_constant_stays(method):
    assert extrapolate([1, 2, 3], [0.7] * 3, method=method).value == pytest.approx(0.7)


@pytest.mark.parametrize("method", METHODS)
def test_the_error_is_the_scatter(method):
    noise = np.random.default_rng(0).normal(0, 0.005, (4, 5000))
    zero = extrapolate(SCALES, np.exp(-0.2 * SCALES)[:, None] + noise, 0.005, method)
    assert zero.error.mean() == pytest.approx(zero.value.std(), rel=0.05)


def test_close_scales_warn_of_the_growing_noise():
    zero = extrapolate([1, 1.5, 2, 2.5], [0.9, 0.8, 0.7, 0.6], 0.01, "richardson")
    assert "by about 27;" in zero.warnings[0]


def test_a_point_that_cannot_be_fitted_is_flagged_and_spoils_no_mode():
    first, third = 0.9 * ideal(4, 9), 0.9**3 * ideal(4, 9)
    third[4] = -0.01
    result = pied.analyze(
        curve_of(first), dimension=4, scaled={3: curve_of(third)}, extrapolation="exp"
    )
    assert "1 of 9" in result.warnings[0]
    assert np.delete(result.purity.mitigated, 4) == pytest.approx(np.delete(ideal(4, 9), 4))
    assert np.isfinite([mode.alpha for mode in result.modes]).all()


def test_batches_are_paired():
    dampings = np.array([[0.9], [0.5]])
    first, second = (curve_of(dampings**scale * ideal(4, 9)) for scale in (1, 2))
    scaled = {2: second}
    paired = pied.analyze(first, dimension=4, scaled=scaled, extrapolation="linear")
    expected = (2 * dampings - dampings**2).mean() * ideal(4, 9)
    assert paired.purity.mitigated == pytest.approx(expected)


def test_the_fit_uses_the_achieved_scale():
    result = pied.run(6, noise=0.01, exact=True, scales=[1, 1.3])
    folded = pied.run(6, noise=0.01, exact=True, scales=[1, 1.25])
    assert result.mitigation.scales == (1, 1.25)
    assert result.purity.mitigated == folded.purity.mitigated


@pytest.mark.parametrize("fold", ["local", "global"])
@pytest.mark.parametrize("backend", ["numpy", "qiskit", "cirq", "pennylane"])
def test_richardson_cuts_the_error_five_times(backend, fold):
    options = {"scales": [1, 3, 5], "extrapolation": "richardson", "fold": fold}
    result = pied.run(6, backend=backend, noise=0.01, exact=True, **options)
    theory = np.array([0.1875, 0.09375, 0.0625, 0, 0.0625])
    raw, mitigated = np.abs(np.array([(m.raw, m.alpha) for m in result.modes]).T - theory)
    assert mitigated.max() < raw.max() / 5
    assert mitigated.sum() < raw.sum() / 5


@pytest.mark.parametrize("protocol", ["echo", "swap"])
def test_no_mitigation_buys_a_wrong_verdict(protocol, tmp_path):
    failures, decided, runs = {}, {}, 0
    for noise in (0.01, 0.04):
        device = {"protocol": protocol, "noise": noise}
        calibration = tmp_path / f"{noise}.json"
        pied.calibrate([pied.run(6, shots=300, seed=0, **device)]).save(calibration)
        for seed, shots in enumerate([30, 300, 1000, 3000, 100_000] * 4):
            run = pied.run(6, shots=shots, seed=seed, scales=[1, 3, 5], **device)
            runs += 1
            for score in pied.compare_mitigations(run, calibration=calibration).methods:
                failures[score.name] = failures.get(score.name, 0) + bool(score.wrong)
                decided[score.name] = decided.get(score.name, 0) + score.decided
    assert len(failures) >= 8
    assert max(failures.values()) <= allowed_failures(runs, 0.01)
    assert min(decided.values()) > 0


def test_the_side_by_side_view_gives_each_method_the_same_shots(cli):
    cli("run", 6, "--noise", 0.01, "--shots", 50000, "--scales", "1,3", "--out", "run", "--seed", 1)
    methods = {each["name"]: each for each in cli("mitigations", "run", "--json").json()["methods"]}
    assert "zne, poly" not in methods
    assert methods["self"]["total_shots"] == 9 * 50000
    assert methods["zne, linear"]["total_shots"] == 9 * 50000
    assert methods["zne, linear"]["mean_error"] < methods["none"]["mean_error"] / 2
    assert methods["cfe, fitted here (saw the answer)"]["mitigation"]["fitted_to_answer"]
