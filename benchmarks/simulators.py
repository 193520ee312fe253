"""Why the NumPy backend has a noisy simulator beside the one that models of devices use."""

import time

import numpy as np

from benchmarks.timing import Rows
from pied_core.circuits import PROTOCOLS, Circuit, uniform_state
from pied_core.circuits.protocols import ProtocolName
from pied_core.devices import Channel, Instruction, Listing, simulate
from pied_core.plugins import Floats, open_backend

_CASES: list[tuple[ProtocolName, int]] = [("echo", 32), ("swap", 16), ("bell", 16), ("bell", 32)]
_NOISE = 0.01
_TIMES = np.linspace(0, 30, 32)


def of_the_two_noisy_simulators() -> Rows:
    """CPU seconds for 32 times with `--noise 0.01`, by the NumPy backend and by `simulate`"""
    yield "protocol", "d", "NumPy backend", "`simulate`", "ratio"
    for name, dimension in _CASES:
        circuit = PROTOCOLS[name].circuit(uniform_state(dimension), 0.1)
        began = time.process_time()
        by_groups = open_backend("numpy", noise=_NOISE).compile(circuit).probabilities(_TIMES)
        between = time.process_time()
        assert np.allclose(_as_a_device(circuit), by_groups, rtol=0, atol=1e-12)
        first, second = between - began, time.process_time() - between
        yield name, str(dimension), f"{first:.2f}", f"{second:.2f}", f"{second / first:.1f}"


def _as_a_device(circuit: Circuit) -> Floats:
    mixing = Channel((0, 1), np.diag([1] + [1 - _NOISE] * 15))
    steps: list[Instruction | Channel] = []
    for step in Listing.of(circuit).instructions:
        steps += [step, mixing.on(step.qubits)] if step.is_two_qubit else [step]
    return simulate(steps, circuit.measured, _TIMES)
