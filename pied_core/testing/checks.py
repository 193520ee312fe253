"""Judging what a backend returns. A sound backend fails a check about once in 10⁹ runs."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtr, chdtrc, rel_entr

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.testing.cases import Case

__tracebackhide__ = True
_FALSE_ALARM = 1e-9


def require(condition: object, complaint: str) -> None:
    """`assert`, but it survives `python -O`, and pytest shows the complaint alone."""
    if not condition:
        raise AssertionError(complaint)


def check_table(table: Any, shape: tuple[int, ...], source: str) -> None:
    found = table.shape if isinstance(table, np.ndarray) else type(table).__name__
    require(
        found == shape,
        f"{source} must be a NumPy array of shape {shape}: a row for each time, and a column for "
        f"each outcome, even one that never occurs. It is {found}.",
    )


def check_counts(counts: Any, shape: tuple[int, ...], shots: int, *, remote: bool) -> None:
    source = "Each item of JobQueue.counts" if remote else "The result of Program.sample"
    check_table(counts, shape, source)
    require(
        np.issubdtype(counts.dtype, np.integer) and (counts >= 0).all(),
        f"{source} must hold counts: integers, none negative. Its first row is {counts[0]}.",
    )
    totals = counts.sum(axis=-1)
    require(
        (totals >= shots).all() if remote else (totals == shots).all(),
        f"{source} must hold the {shots} shots that were asked for in each row, not {totals}.",
    )


def check_probabilities(case: Case, found: Floats, expected: Floats, tolerance: float) -> None:
    wrong = ~(np.abs(found - expected) <= tolerance)
    _reject(case, wrong, found, expected, f"{tolerance:.3g}")


def check_frequencies(case: Case, counts: Integers, expected: Floats, tolerance: float) -> None:
    """Chernoff's bound on each count, against the nearest probability within `tolerance`."""
    shots = counts.sum(axis=1, keepdims=True)
    found = counts / shots
    nearest = np.clip(found, expected - tolerance, expected + tolerance).clip(0, 1)
    surprise = shots * (rel_entr(found, nearest) + rel_entr(1 - found, 1 - nearest))
    wrong = surprise > np.log(2 * counts.size / _FALSE_ALARM)
    _reject(case, wrong, found, expected, f"shot noise and {tolerance:.3g}")


def check_independent(counts: Integers, *, may_drift: bool) -> None:
    """Rows drawn from one distribution must differ as shot noise makes them: no less, no more."""
    advice = "Seed each row with its own `seeds[i]`, and draw every shot at random."
    pairs = list(combinations(range(len(counts)), 2))
    for first, second in pairs:
        require(
            chdtr(*_scatter(counts[[first, second]])) > _FALSE_ALARM / len(pairs),
            f"Samples {first} and {second} of one time are too alike to be independent. {advice}",
        )
    freedom, scatter = _scatter(counts)
    variance = f"Samples of one time have {scatter / freedom:.2g} times the variance of shot noise."
    require(chdtr(freedom, scatter) > _FALSE_ALARM, f"{variance} {advice}")
    require(may_drift or chdtrc(freedom, scatter) > _FALSE_ALARM, f"{variance} {advice}")


def _scatter(counts: Integers) -> tuple[int, float]:
    """Pearson's test that the rows share a distribution: its degrees of freedom, and χ²."""
    seen = counts[:, counts.any(axis=0)]
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    freedom = (len(seen) - 1) * max(seen.shape[1] - 1, 1)
    return freedom, float(((seen - expected) ** 2 / expected).sum())


def _reject(case: Case, wrong: Booleans, found: Floats, expected: Floats, margin: str) -> None:
    if not wrong.any():
        return
    worst = np.argmax(np.where(wrong, np.abs(found - expected), -1))
    row, outcome = divmod(int(worst), case.circuit.outcomes)
    raise AssertionError(
        f"{case.name}: at t = {case.times[row]:g}, outcome "
        f"{outcome:0{len(case.circuit.measured)}b} has the share {found[row, outcome]:.12g}, "
        f"which misses {expected[row, outcome]:.12g} by more than {margin}.\n{case.rule}\n"
        f"expected: {expected[row].round(3).tolist()}\n"
        f"found:    {found[row].round(3).tolist()}\n{case.circuit}"
    )
