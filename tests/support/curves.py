"""Curves of our own making, and marking verdicts by trial division."""

import numpy as np

from pied_core import Curve
from support.brute_force import brute_purity, is_prime


def times(points):
    return np.linspace(0, np.pi / 0.1, points)


def ideal(dimension, points, omega=0.1):
    return brute_purity(np.full(dimension, dimension**-0.5), times(points), omega)


def curve_of(purity, error=None):
    points = np.shape(purity)[-1]
    return Curve(times(points), purity, None if error is None else np.full(points, error))


def correlated(random, points, correlation):
    """Unit errors, each of which follows its neighbour."""
    errors = random.normal(size=points)
    for i in range(1, points):
        errors[i] = correlation * errors[i - 1] + np.sqrt(1 - correlation**2) * errors[i]
    return errors


def save(path, purity):
    table = np.column_stack([times(len(purity)), purity])
    np.savetxt(path, table, delimiter=",", header="t,purity", comments="")
    return path


def wrong(result):
    return [
        mode.n
        for mode in result.modes
        if mode.verdict == ("composite" if is_prime(mode.n) else "prime")
    ]


def decided(result):
    return len(result.modes) - len(result.undecided)


def allowed_failures(runs, chance):
    """The count that a true rate of `chance` exceeds in one test of a hundred."""
    from scipy.stats import binom

    return binom.ppf(0.99, runs, chance)
