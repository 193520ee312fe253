"""The measurements that dos Santos, Brasil, Contri and Maziero published."""

import numpy as np
import pytest

import pied_core as pied
from support.curves import decided, wrong

AACHEN = {
    4: "results_hadamd4_qiskit_aachen.csv",
    8: "results_hadamardd8_qiskit_aachen.csv",
    16: "results_hadamd16_qiskit_aachen.csv",
}
KINGSTON = "results_hadd4_qiskit_kingston_zne_{}.csv"


@pytest.mark.parametrize("suffix", [".csv", ".json"])
@pytest.mark.parametrize(
    ("name", "dimension", "least"),
    [
        (AACHEN[4], 4, 5),
        (AACHEN[8], 8, 0),
        (AACHEN[16], 16, 14),
        ("reduced-purity-d16.csv", 16, 29),
        (KINGSTON.format("s1"), 4, 3),
        *((KINGSTON.format(part), 4, 0) for part in ("s2", "extrap")),
    ],
)
def test_no_wrong_verdict_with_nothing_told_but_d(published, name, suffix, dimension, least):
    result = pied.analyze(published(name.replace(".csv", suffix)), dimension=dimension)
    assert wrong(result) == []
    assert decided(result) >= least


@pytest.mark.parametrize(("dimension", "factor"), [(4, 1.2678), (8, 1.7359), (16, 1.7172)])
def test_the_papers_factors(published, dimension, factor):
    path = published(AACHEN[dimension])
    calibration = pied.calibrate({dimension: path}, quadrature="simpson")
    assert calibration.factors[0].factor == pytest.approx(factor, abs=2e-4)


def test_linear_zne_is_the_published_extrapolation(cli, published):
    first, second, extrapolated = (published(KINGSTON.format(p)) for p in ("s1", "s2", "extrap"))
    words = ["--dimension", 4, "--scaled", f"2={second}", "--quadrature", "simpson", "--json"]
    result = cli("analyze", first, *words).json()
    expected = np.loadtxt(extrapolated, delimiter=",", skiprows=1)[:, 1]
    assert result["purity"]["mitigated"] == pytest.approx(expected, abs=1e-9)
    modes = [mode["alpha"] for mode in result["modes"]]
    assert modes == pytest.approx([0.1485, 0.0762, 0.0576, 0.0168, 0.0602], abs=1e-4)


@pytest.mark.parametrize("quadrature", ["trapezoid", "simpson"])
def test_no_mitigation_buys_a_wrong_verdict(published, quadrature):
    first, second = (published(KINGSTON.format(part)) for part in ("s1", "s2"))
    cases = [(published(AACHEN[d]), d, {}) for d in (4, 16)] + [(first, 4, {2: second})]
    for path, dimension, scaled in cases:
        table = pied.compare_mitigations(
            path, dimension=dimension, scaled=scaled, quadrature=quadrature
        )
        assert [score.wrong for score in table.methods] == [[]] * (7 if scaled else 4)
