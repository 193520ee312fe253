import numpy as np
import pytest

import pied_core as pied
from support.brute_force import primes_up_to
from support.curves import curve_of, decided, ideal, wrong


@pytest.mark.parametrize(("protocol", "level"), [("swap", 0), ("echo", 1 / 8), ("bell", 1 / 8)])
def test_white_noise_is_undone_around_the_mixed_level(protocol, level):
    curve = curve_of(level + 0.7 * (ideal(8, 33) - level))
    result = pied.analyze(curve, dimension=8, protocol=protocol)
    assert result.mitigation.factor == pytest.approx(1 / 0.7)
    assert result.purity.mitigated == pytest.approx(ideal(8, 33))
    assert (result.primes, result.undecided) == (primes_up_to(14), [])


def test_a_files_first_point_does_not_set_the_factor():
    purity = np.r_[1, 0.6 * ideal(16, 480)[1:]]
    result = pied.analyze(curve_of(purity), dimension=16)
    assert result.mitigation.factor == pytest.approx(1 / 0.6, rel=0.01)
    assert wrong(result) == []
    assert decided(result) > 25


def test_a_runs_first_point_does():
    result = pied.run(14, noise=0.01, exact=True)
    assert result.mitigation.method == "self"
    assert result.mitigation.factor == pytest.approx((1 - 1 / 8) / (result.purity.raw[0] - 1 / 8))


def test_estimates_outside_zero_and_one_are_kept():
    result = pied.run(30, protocol="swap", shots=20, seed=1)
    assert min(result.purity.raw) < 0


def test_a_fake_ibm_device_needs_nothing_more():
    result = pied.run(14, backend="qiskit", device="fake_aachen", shots=8192, seed=1)
    assert result.mitigation.method == "self"
    assert wrong(result) == []
    assert decided(result) >= 11
