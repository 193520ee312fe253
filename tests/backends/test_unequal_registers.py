"""With registers of two sizes, every simulator gives the modes that brute force gives."""

import numpy as np
import pytest

from pied_core.analysis.grid import exact_limit, fewest_points, time_grid
from pied_core.analysis.modes import cosine_modes
from pied_core.circuits import PROTOCOLS, custom_state, uniform_state
from pied_core.plugins import open_backend
from support.brute_force import brute_purity

OMEGA = 0.1
REGISTERS = {
    "uniform 4x8": (uniform_state(4), uniform_state(8)),
    "complex 4x2": (custom_state([1, 2j, -0.5, 1 + 1j]), custom_state([3, 1j])),
}


def brute_modes(state, other):
    """The Fourier transform of one whole period, on far more points than it has frequencies."""
    period = np.arange(256) * 2 * np.pi / OMEGA / 256
    modes = np.fft.rfft(brute_purity(state, period, OMEGA, other)).real / 128
    return np.r_[modes[0] / 2, modes[1:]]


@pytest.mark.parametrize("label", ["numpy", "qiskit", "cirq", "cirq:qsim", "pennylane"])
@pytest.mark.parametrize("protocol", PROTOCOLS.values(), ids=PROTOCOLS)
@pytest.mark.parametrize(("state", "other"), REGISTERS.values(), ids=REGISTERS)
def test_exact_modes_match_brute_force(label, protocol, state, other):
    backend, points = open_backend(*label.split(":")), fewest_points(len(state), len(other))
    program = backend.compile(protocol.circuit(state, OMEGA, other=other))
    probabilities = program.probabilities(time_grid(points, OMEGA))
    modes = cosine_modes(protocol.purity(probabilities[:, protocol.hits(len(state))].sum(axis=1)))
    exact = slice(exact_limit(points, len(state), len(other)) + 1)
    # qsim works in single precision.
    tolerance = backend.precision if label == "cirq:qsim" else 1e-10
    assert modes[exact] == pytest.approx(brute_modes(state, other)[exact], abs=tolerance)
