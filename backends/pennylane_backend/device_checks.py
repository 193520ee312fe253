"""Open a PennyLane device, and find out what it can do without running a circuit on it."""

import inspect
import warnings
from contextlib import suppress
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pennylane as qml

from pied_core.plugins import InputError, sdk_errors


def open_device(name: str, wires: int, seed: int) -> Any:
    """Construct a new PennyLane device.

    A PennyLane device takes its seed when it is constructed, so only a new device gives the same
    samples for the same seed.

    Args:
        name: The device's name, as `qml.device` takes it.
        wires: How many wires it gets.
        seed: The seed of its samples, if it takes one.
    """
    what = f"PennyLane cannot open {name} with {wires} qubits"
    with sdk_errors(what, "Fix that, or choose another device.", InputError):
        # Some devices keep their seed in a C int.
        seeding = {"seed": seed % 2**31} if _takes_seed(name) else {}
        return qml.device(name, wires=wires, **seeding)


def modern_device(device: Any) -> Any:
    """Return the device with PennyLane's current interface.

    Args:
        device: A device of the current interface, or of the legacy one.
    """
    is_modern = isinstance(device, qml.devices.Device)
    return device if is_modern else qml.devices.LegacyDeviceFacade(device)


def unwrapped(device: Any) -> Any:
    """Return the device that really runs the circuits.

    Args:
        device: A device, perhaps inside transforms such as `add_noise` or the legacy facade.
    """
    inner = getattr(device, "original_device", None) or getattr(device, "target_device", None)
    is_wrapper = inner and type(device).__module__.startswith("pennylane.")
    return unwrapped(inner) if is_wrapper else device


def is_analytic(device: Any, name: str) -> bool:
    """Return whether the device gives exact probabilities, and False if it needs shots.

    Args:
        device: The device.
        name: Its name, for the error if it cannot run circuits on qubits at all.
    """
    with suppress(Exception):
        if not device.shots:
            _validate_basic_gates(device, shots=None)
            return True
    what = f"The PennyLane device {name} cannot run PIED's circuits"
    with sdk_errors(what, "Choose another, such as lightning.qubit.", InputError):
        _validate_basic_gates(device, shots=1)
    return False


@cache
def _takes_seed(name: str) -> bool:
    constructor = entry_points(group="pennylane.plugins")[name].load()
    return "seed" in inspect.signature(constructor).parameters


def _validate_basic_gates(device: Any, shots: int | None) -> None:
    """Pass H, RY, RZ and CNOT through the device's own checks.

    No circuit is run, since running one may cost money.
    """
    pair = list(device.wires or range(2))[:2]
    gates = [qml.Hadamard(pair[0]), qml.RY(0.1, pair[0]), qml.RZ(0.1, pair[0]), qml.CNOT(pair)]
    tape = qml.tape.QuantumScript(gates, [qml.probs(wires=pair)], shots=shots)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        # A legacy device only warns of a gate that it will later refuse.
        warnings.filterwarnings("error", "Operator .* does not define a decomposition")
        transforms, _ = device.preprocess()
        transforms([tape])
