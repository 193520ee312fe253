"""How often a mistaken reading of a curve is caught and named, and what that costs honest data."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import pied_core as pied
from benchmarks.harsh import HarshBackend
from benchmarks.harsh_noise import Flaws
from benchmarks.marking import wrong_verdicts
from benchmarks.timing import Rows
from pied_core.analysis import exact_purity
from pied_core.arrays import Floats, Integers
from pied_core.circuits import Circuit, uniform_state
from pied_core.evaluation.judgement import ESTIMATORS
from pied_core.evaluation.purity_estimator import analyse_purity
from pied_core.evaluation.rival_check import decisive_rival
from pied_core.plugins import Backend, Program, open_backend

_RUNS, _HONEST_RUNS = 50, 200
# The shots that `pied run 14` plans, and the signal that a good processor keeps at that size.
_SHOTS, _SIGNAL = 3769, 0.9
_NAMED = "It fits decisively better with"

Random = np.random.Generator


class Mistake(NamedTuple):
    """A way to make a result from misread data, and the words that must name the mistake."""

    analyse: Callable[[Random], pied.Result]
    words: str


def _grid(points: int) -> Floats:
    return np.linspace(0, np.pi, points)


def _echo(x: Floats, random: Random, dimension: int, shots: int) -> Integers:
    """Draw the number of shots that read all zeros at each ωt."""
    purity = exact_purity(uniform_state(dimension), x, omega=1)
    return random.binomial(shots, 1 / dimension + _SIGNAL * (purity - 1 / dimension))


def as_list(
    times: Callable[[Random], Floats], random: Random, dimension: int = 8, shots: int = _SHOTS
) -> pied.Result:
    """Analyse a bare list of counts that were really measured at ωt = `times`."""
    zeros = "0" * (dimension.bit_length() - 1)
    drawn = _echo(times(random), random, dimension, shots).tolist()
    counts = [{zeros: count, f"{zeros[1:]}1": shots - count} for count in drawn]
    return pied.analyze(counts, dimension=dimension, protocol="echo")


def _as_curve(x: Floats, random: Random, dimension: int = 8, shots: int = _SHOTS) -> pied.Result:
    """Analyse a curve that states the usual times, and was really measured at ωt = `x`."""
    curve = pied.Curve(10 * _grid(len(x)), _echo(x, random, dimension, shots) / shots)
    return pied.analyze(curve, dimension=dimension, protocol="echo", shots=shots)


def _unequal_registers(points: int, shots: int, random: Random) -> pied.Result:
    purity = exact_purity(uniform_state(8), _grid(points), omega=1, other=uniform_state(32))
    measured = 2 * random.binomial(shots, (1 + _SIGNAL * purity) / 2) / shots - 1
    return pied.analyze(pied.Curve(10 * _grid(points), measured), dimension=16, shots=shots)


class _StretchedProgram(Program):
    def __init__(self, inner: Program, stretch: float) -> None:
        super().__init__(inner.circuit, inner.native)
        self._inner, self._stretch = inner, stretch

    def sample(self, times: Floats, shots: int, seeds: Sequence[int]) -> Integers:
        return self._inner.sample(self._stretch * times, shots, seeds)


class _StretchedBackend(Backend):
    """A noisy simulator whose ZZ angles are all too large by one factor."""

    name = "stretched"

    def __init__(self, stretch: float) -> None:
        super().__init__()
        self._stretch = stretch

    def compile(self, circuit: Circuit) -> Program:
        return _StretchedProgram(open_backend("numpy", noise=0.003).compile(circuit), self._stretch)


def _stretched_run(limit: int, stretch: float, estimator: Any, random: Random) -> pied.Result:
    seed = int(random.integers(2**31))
    return pied.run(limit, backend=_StretchedBackend(stretch), estimator=estimator, seed=seed)


def _doubled(points: int, random: Random) -> Floats:
    return np.sort(np.append(_grid(points), random.choice(_grid(points))))


def _missing(points: int, random: Random) -> Floats:
    return np.delete(_grid(points), random.integers(points))


def _moved(points: int, random: Random) -> Floats:
    found, proper = random.choice(points, 2, replace=False)
    return np.insert(np.delete(_grid(points), proper), found, _grid(points)[proper])


def _listed(times: Callable[[Random], Floats], words: str, **options: Any) -> Mistake:
    return Mistake(partial(as_list, times, **options), words)


_AT_16: dict[str, Any] = {"dimension": 16, "shots": 30000}
_ALPHABETICAL = sorted(range(33), key=str)
MISTAKES = {
    "ω 2% higher, 33 points": Mistake(partial(_as_curve, 1.02 * _grid(33)), "stretched by +"),
    "ω 2% higher, 120 points": Mistake(partial(_as_curve, 1.02 * _grid(120)), "stretched by +"),
    "ω 2% lower": Mistake(partial(_as_curve, 0.98 * _grid(33)), "stretched by -"),
    "ω 0.5% higher, d = 16": Mistake(partial(_as_curve, 1.005 * _grid(129), **_AT_16), "by +0."),
    "times half a step early": Mistake(partial(_as_curve, _grid(33) - np.pi / 64), "shifted by -"),
    "a run with angles 2% too large": Mistake(
        partial(_stretched_run, 14, 1.02, "purity"), "ω were"
    ),
    "a run with angles 2% too large, weighted": Mistake(
        partial(_stretched_run, 14, 1.02, "weighted"), "ω were"
    ),
    "a run with angles 5% too large, weighted, d = 16": Mistake(
        partial(_stretched_run, 30, 1.05, "weighted"), "ω were"
    ),
    "the last entry twice": _listed(lambda _: np.append(_grid(33), np.pi), "33 and 34 of 34 were"),
    "any entry twice": _listed(partial(_doubled, 33), "doubled"),
    "any of 34 entries missing": _listed(partial(_missing, 34), "missing"),
    "any of 120 entries missing": _listed(partial(_missing, 120), "missing"),
    "an entry out of place": _listed(partial(_moved, 33), "out of place"),
    "an entry out of place, d = 16": _listed(partial(_moved, 129), "out of place", **_AT_16),
    "t = 0 repeated at the end": _listed(lambda _: np.append(_grid(33), 0), "repeats t = 0"),
    "times at the midpoints": _listed(lambda _: (np.arange(33) + 0.5) * np.pi / 33, "midpoints"),
    "two jobs in the wrong order": _listed(lambda _: np.roll(_grid(33), 17), "two parts"),
    "the entries reversed": _listed(lambda _: _grid(33)[::-1], "reverse"),
    "the entries in alphabetical order": _listed(
        lambda _: _grid(33)[_ALPHABETICAL], "alphabetical"
    ),
    "a SWAP curve of 8×32 read as 16×16, 37,690 shots": Mistake(
        partial(_unequal_registers, 129, 10 * _SHOTS), "--dimension 8x32"
    ),
    "the same on 480 points, with 10⁶ shots": Mistake(
        partial(_unequal_registers, 480, 10**6), "--dimension 8x32"
    ),
}


def rival_named(result: pied.Result) -> str:
    """Return the words with which a result names a rival, or "" if it names none."""
    return "".join(warning.partition(_NAMED)[2] for warning in result.warnings)


def verdicts_without_rivals(result: pied.Result) -> pied.Result:
    """Return the result with the verdicts that it would have if no rival were tried."""
    measurement, settings = result.measurement, result.settings
    decide = ESTIMATORS[settings.estimator]
    verdicts = decide(measurement, settings, analyse_purity(measurement, settings)).verdicts
    pairs = zip(result.modes, verdicts, strict=True)
    modes = tuple(mode.model_copy(update={"verdict": verdict}) for mode, verdict in pairs)
    return result.model_copy(update={"modes": modes})


def on_misread_curves() -> Rows:
    """50 runs of each mistake; the echo at d = 8 with 3769 shots and 90% signal, unless stated"""
    yield "mistake", "wrong without the check", "wrong", "rejected", "named"
    for name, (analyse, words) in MISTAKES.items():
        results = [analyse(np.random.default_rng(seed)) for seed in range(_RUNS)]
        counts = (
            sum(bool(wrong_verdicts(verdicts_without_rivals(result))) for result in results),
            sum(bool(wrong_verdicts(result)) for result in results),
            sum(result.modes[0].reason == "curve" for result in results),
            sum(words in rival_named(result) for result in results),
        )
        yield name, *map(str, counts)


def honest_results(kind: str, count: int) -> Iterator[pied.Result]:
    """Yield results that hold no mistake: of a `list`, a `noisy` run or a run on a `harsh` chip."""
    chips = [HarshBackend(Flaws.harsh(spread), 100) for spread in (0.03, 0.06, 0.1)]
    for seed in range(count):
        random = np.random.default_rng(seed)
        dimension, shots = int(random.choice([4, 8, 8, 16])), int(10 ** random.uniform(2.7, 5.5))
        options: dict[str, Any] = {"dimension": dimension, "seed": seed, "shots": shots // 32 * 32}
        if kind == "list":
            points = dimension**2 // 2 + 1 + random.choice([0, 1, 50])
            yield as_list(lambda _, points=points: _grid(points), random, dimension, shots)  # type: ignore[misc]
        elif kind == "noisy":
            yield pied.run(noise=random.uniform(0.001, 0.015), **options)
        else:
            yield pied.run(backend=chips[seed % len(chips)], twirl=32, **options)


def on_honest_data() -> Rows:
    """data with no mistake, at d = 4, 8 and 16, with 500 to 300,000 shots at each time"""
    yield "data", "runs", "with a rival named"
    for kind, name in (
        ("list", "bare lists of counts, for which every rival is tried"),
        ("noisy", "runs with `--noise` from 0.001 to 0.015"),
        ("harsh", "twirled runs on harsh chips"),
    ):
        named = sum(bool(rival_named(result)) for result in honest_results(kind, _HONEST_RUNS))
        yield name, str(_HONEST_RUNS), str(named)


def time_taken() -> Rows:
    """the CPU seconds of the search for rivals, beside those of the run that it checks"""
    yield "d", "points", "`run --noise 0.001`", "the search for a run", "for a bare list"
    for dimension in (8, 16, 32, 64):
        began = time.process_time()
        result = pied.run(dimension=dimension, noise=0.001, seed=1)
        seconds = [time.process_time() - began]
        for assumed in (False, True):
            measurement = replace(
                result.measurement, times_assumed=assumed, registers_assumed=assumed
            )
            began = time.process_time()
            decisive_rival(measurement, [mode.verdict for mode in result.modes])
            seconds.append(time.process_time() - began)
        yield str(dimension), str(result.points), *(f"{each:.2f}" for each in seconds)
