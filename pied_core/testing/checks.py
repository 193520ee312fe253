"""Check what a backend returns. A correct backend fails a statistical check once in 10⁹ runs."""

from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import chdtr, chdtrc, rel_entr

from pied_core.arrays import Booleans, Floats, Integers
from pied_core.testing.cases import Case

__tracebackhide__ = True
_FALSE_ALARM = 1e-9


def require(condition: object, complaint: str) -> None:
    """Fail the test unless a condition holds. Unlike `assert`, this works under `python -O`.

    Args:
        condition: What must be true.
        complaint: The whole failure message.
    """
    if not condition:
        raise AssertionError(complaint)


def check_table(table: Any, shape: tuple[int, ...], source: str) -> None:
    """Check that a result is a NumPy array of the right shape.

    Args:
        table: What the backend returned.
        shape: The shape that it must have.
        source: Where the result came from, as the start of the failure message.
    """
    found = table.shape if isinstance(table, np.ndarray) else type(table).__name__
    require(
        found == shape,
        f"{source} must be a NumPy array of shape {shape}: a row for each time, and a column for "
        f"each outcome, even one that never occurs. It is {found}.",
    )


def check_counts(counts: Any, shape: tuple[int, ...], shots: int, *, remote: bool) -> None:
    """Check that a result holds counts that add up to the shots in each row.

    Args:
        counts: What the backend returned.
        shape: The shape that it must have.
        shots: The shots that were requested at each time.
        remote: Whether the counts came from a job queue, which may return extra shots.
    """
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
    """Check a backend's exact probabilities against those of the reference simulator.

    Args:
        case: The case that was run, for the failure message.
        found: The backend's probabilities, with one row for each time.
        expected: The reference probabilities.
        tolerance: The largest difference that is allowed.
    """
    wrong = ~(np.abs(found - expected) <= tolerance)
    _reject(case, wrong, found, expected, f"{tolerance:.3g}")


def check_frequencies(case: Case, counts: Integers, expected: Floats, tolerance: float) -> None:
    """Check sampled counts against the reference simulator's probabilities.

    The allowance for shot noise comes from Chernoff's bound.

    Args:
        case: The case that was run, for the failure message.
        counts: The backend's counts, with one row for each time.
        expected: The reference probabilities.
        tolerance: How far the true probabilities may lie from the reference.
    """
    shots = counts.sum(axis=1, keepdims=True)
    found = counts / shots
    nearest = np.clip(found, expected - tolerance, expected + tolerance).clip(0, 1)
    surprise = shots * (rel_entr(found, nearest) + rel_entr(1 - found, 1 - nearest))
    wrong = surprise > np.log(2 * counts.size / _FALSE_ALARM)
    _reject(case, wrong, found, expected, f"shot noise and {tolerance:.3g}")


def check_independent(counts: Integers, *, may_drift: bool) -> None:
    """Check that repeated samples of one circuit differ by as much as shot noise predicts.

    Args:
        counts: One row of counts for each repetition.
        may_drift: Whether the rows may differ by more than shot noise, as on a real processor.
    """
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
    """Return the degrees of freedom and χ² of Pearson's test that the rows share a distribution."""
    seen = counts[:, counts.any(axis=0)]
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / seen.sum()
    freedom = (len(seen) - 1) * max(seen.shape[1] - 1, 1)
    return freedom, float(((seen - expected) ** 2 / expected).sum())


def _reject(case: Case, wrong: Booleans, found: Floats, expected: Floats, margin: str) -> None:
    """Fail the test if any entry is `wrong`, and describe the worst one."""
    if not wrong.any():
        return
    worst = np.argmax(np.where(wrong, np.abs(found - expected), -1))
    row, outcome = divmod(int(worst), case.circuit.outcomes)
    raise AssertionError(
        f"{case.name}: at t = {case.times[row]:g}, outcome "
        f"{outcome:0{len(case.circuit.measured)}b} has probability {found[row, outcome]:.12g}, "
        f"which misses {expected[row, outcome]:.12g} by more than {margin}.\n{case.rule}\n"
        f"expected: {expected[row].round(3).tolist()}\n"
        f"found:    {found[row].round(3).tolist()}\n{case.circuit}"
    )
