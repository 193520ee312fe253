"""Opening a PennyLane device by name, and learning what a device can do."""

import inspect
import warnings
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pennylane as qml

from pied_core.plugins import InputError, RunError


def open_device(name: str, wires: int, seed: int = 0) -> Any:
    """A new device: in PennyLane a seed repeats only on a new one."""
    try:
        # Some devices keep their seed in a C int.
        seeding = {"seed": seed % 2**31} if _takes_seed(name) else {}
        return qml.device(name, wires=wires, **seeding)
    except Exception as error:
        # A plugin may raise anything: for a missing library, a missing key or too many wires.
        raise InputError(
            f"PennyLane cannot open {name} with {wires} qubits ({_one_line(error)}). "
            "Mend that, or choose another device."
        ) from error


def is_analytic(device: Any, name: str) -> bool:
    """Whether the device gives probabilities without shots. One that has no qubits is refused."""
    if not device.shots and _objection(device, shots=None) is None:
        return True
    if objection := _objection(device, shots=1):
        raise InputError(
            f"The PennyLane device {name} cannot run PIED's circuits ({objection}). "
            "Choose another, such as lightning.qubit."
        )
    return False


def execute(node: Any, t: Any) -> Any:
    try:
        return node(t)
    except Exception as error:
        # A plugin may raise anything: for a gate that it lacks, or a lost connection.
        raise RunError(
            f"The PennyLane device {node.device.name} failed ({_one_line(error)}). "
            "Mend that, or choose another device."
        ) from error


@cache
def _takes_seed(name: str) -> bool:
    constructor = entry_points(group="pennylane.plugins")[name].load()
    return "seed" in inspect.signature(constructor).parameters


def _objection(device: Any, shots: int | None) -> str | None:
    """What the device's own checks say against the basic gates. Nothing runs: it may be paid."""
    pair = list(device.wires or range(2))[:2]
    gates = [qml.Hadamard(pair[0]), qml.RY(0.1, pair[0]), qml.RZ(0.1, pair[0]), qml.CNOT(pair)]
    tape = qml.tape.QuantumScript(gates, [qml.probs(wires=pair)], shots=shots)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            # A device of the older interface only warns of a gate that it will later refuse.
            warnings.filterwarnings("error", "Operator .* does not define a decomposition")
            transforms, _ = device.preprocess()
            transforms([tape])
    except Exception as error:
        return _one_line(error).split(". ")[0]
    return None


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".") or type(error).__name__
