"""The circuits of `pied run`, at sizes that are small enough for almost any device."""

from math import pi

from pied_core.circuits import PROTOCOLS, spin_coherent_state, uniform_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.circuits.states import Amplitudes
from pied_core.testing.cases import Case

_RULE = (
    "This is a circuit that `pied run` uses. If the simpler cases pass, look at what only a larger "
    "circuit needs: routing, and the order of the measured qubits after it."
)


def _case(protocol: ProtocolName, state: Amplitudes, other: Amplitudes, *times: float) -> Case:
    circuit = PROTOCOLS[protocol].circuit(state, 1.0, other=other)
    # These circuits have up to twice the gates, and so the noise, of the deepest in `cases.py`.
    return Case(f"{protocol} {len(state)}x{len(other)}", _RULE, circuit, times, leniency=2)


# With ω = 1, the purity is still near 1 at the early times, and at its minimum at the late ones.
# There are few times, because each costs shots on a paid device.
ECHO = _case("echo", uniform_state(4), uniform_state(4), 0.2, pi / 2)
PROTOCOL_CASES = (
    ECHO,
    _case("echo", spin_coherent_state(4, 1.1, 0.7), uniform_state(8), 0.1),
    _case("swap", uniform_state(2), uniform_state(2), 0.2, pi),
    _case("swap", uniform_state(2), uniform_state(4), 0.2),
    _case("bell", uniform_state(4), uniform_state(4), 0.2, pi / 2),
    _case("bell", uniform_state(4), uniform_state(2), 0.2),
)
