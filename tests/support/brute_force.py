"""Answers by plain linear algebra and trial division, independent of the package's formulas."""

import numpy as np


def brute_purity(state, t, omega=0.1, other=None):
    other = state if other is None else other
    products = np.outer(np.arange(1, len(state) + 1), np.arange(1, len(other) + 1))
    joint = np.outer(state, other) * np.exp(-1j * omega * np.multiply.outer(t, products))
    reduced = joint @ joint.conj().swapaxes(-1, -2)
    return (np.abs(reduced) ** 2).sum(axis=(-1, -2))


def is_prime(n):
    return n > 1 and all(n % k for k in range(2, n))


def primes_up_to(limit):
    return [n for n in range(2, limit + 1) if is_prime(n)]
