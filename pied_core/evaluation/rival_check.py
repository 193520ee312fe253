"""Testing a measurement against the rival explanations that its source leaves open."""

import math
from collections.abc import Sequence
from itertools import product

from pied_core.analysis.aliasing import bounds_on_grid
from pied_core.analysis.bounds import Bounds, highest_number
from pied_core.analysis.grid import exact_limit
from pied_core.analysis.rivals.retiming import peak_width
from pied_core.analysis.rivals.search import RivalSearch
from pied_core.analysis.verdicts import Verdict
from pied_core.choices import named_state
from pied_core.model.measurement import Measurement
from pied_core.model.mitigation_methods import signal_kept
from pied_core.model.setup import CUSTOM, registers_name

# Registers are tried with up to two qubits more or fewer than was stated.
_SIZE_FACTORS = (0.25, 0.5, 1, 2, 4)
# On a noiseless simulator PIED set the times itself, so only a broken backend makes a rival true.
# A rival then needs a likelihood ratio that is 100 times higher.
_EXTRA_EVIDENCE_IF_NOISELESS = math.log(100)


def decisive_rival(measurement: Measurement, verdicts: Sequence[Verdict]) -> str | None:
    """Describe the experiment that explains the purity decisively better, if there is one.

    Args:
        measurement: The data.
        verdicts: The verdicts that the purity gives as it is stated, from n = 2.
    """
    setup = measurement.setup
    if not measurement.bounds.is_checkable:
        return None  # On such a grid, only a noiseless simulation decides anything.
    width = peak_width(setup.amplitudes, setup.other_amplitudes or setup.amplitudes)
    signal = signal_kept(measurement.purity, measurement).value
    search = RivalSearch(measurement.curve, measurement.bounds, width, signal, verdicts)
    others = _other_registers(measurement) if measurement.registers_assumed else {}
    rivals = search.rivals(setup.omega, measurement.times_assumed, others)
    extra = _EXTRA_EVIDENCE_IF_NOISELESS if measurement.sampling.noiseless else 0
    decisive = [rival for rival in rivals if rival.evidence > rival.needed + extra]
    if not decisive:
        return None
    return max(decisive, key=lambda rival: rival.evidence - rival.needed).description


def _other_registers(measurement: Measurement) -> dict[str, Bounds]:
    """Return the bounds of nearby registers that the time grid resolves, by their description."""
    setup, points = measurement.setup, len(measurement.curve.t)
    names = setup.state, setup.state_b or setup.state
    if CUSTOM in names:
        return {}
    sizes = ([int(size * factor) for factor in _SIZE_FACTORS] for size in setup.dimensions)
    pairs = {pair for pair in product(*sizes) if min(pair) >= 2} - {setup.dimensions}
    if not setup.state_b:
        # With one state, the purity does not change when A and B are exchanged.
        pairs = {(min(pair), max(pair)) for pair in pairs if pair[::-1] != setup.dimensions}
    # A curve that is read on a coarse grid may have been measured on one.
    is_coarse, others = measurement.bounds.aliasing.any(), {}
    for a, b in sorted(pairs):
        limit = highest_number(a, b) if is_coarse else exact_limit(points, a, b)
        if limit < 2:
            continue
        first, second = named_state(names[0], a)[1], named_state(names[1], b)[1]
        if (bounds := bounds_on_grid(first, second, limit, points)).is_checkable:
            flag = registers_name((a, b)).replace("×", "x")
            words = f"registers of {a}×{b} levels. If those were measured, pass --dimension {flag}"
            others[words] = bounds
    return others
