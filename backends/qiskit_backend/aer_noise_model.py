"""Read the user's own Aer noise model, and check that it acts on PIED's circuit."""

from collections.abc import Iterator
from typing import Any

from pied_core.plugins import Program, ignored_noise

from .known_simulators import layers

_VIRTUAL = ("rz", "u1", "p")


def noise_model_of(native: Any) -> Any:
    """Return the Aer noise model that is set on a backend or on its simulator, or None.

    Args:
        native: The `BackendV2`.
    """
    models = (getattr(layer.options, "noise_model", None) for layer in layers(native))
    return next((model for model in models if hasattr(model, "noise_instructions")), None)


def restore_noise_model(native: Any, model: Any) -> None:
    """Keep the user's noise model on a fake device, whose first run would replace that model.

    Args:
        native: The `BackendV2` that is about to run.
        model: The noise model that it had when PIED was given it, or None.
    """
    if model is not None and hasattr(native, "_setup_sim") and len(layers(native)) == 1:
        native._setup_sim()
        native.set_options(noise_model=model)


def noisy_names(model: Any) -> set[str]:
    """Return the names of the instructions for which a noise model has errors.

    Args:
        model: Aer's `NoiseModel`, or None.
    """
    return set(getattr(model, "noise_instructions", ()))


def noise_warnings(model: Any, program: Program) -> list[str]:
    """Return a warning if the user's noise model leaves gates of PIED's circuit without noise.

    Args:
        model: Aer's `NoiseModel`, or None.
        program: The compiled program, whose `native` is a Qiskit circuit.
    """
    if not noisy_names(model):
        return []
    errors, circuit = set(_errors(model)), program.native
    noisy, physical = set(), set()
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        kind = _kind(step.name, len(qubits))
        if errors & {(kind, None), (kind, qubits)}:
            noisy.add(kind)
        elif step.name not in _VIRTUAL:
            physical.add(kind)
    return ignored_noise({kind for kind, _ in errors}, noisy, physical)


def _errors(model: Any) -> Iterator[tuple[tuple[str, int], tuple[int, ...] | None]]:
    """Yield each noisy instruction with its qubits, or with None if it is noisy on all qubits.

    Aer's only public view of these is `to_dict`, which takes seconds for a large chip.
    """
    for name, error in model._default_quantum_errors.items():
        yield _kind(name, error.num_qubits), None
    for name, places in model._local_quantum_errors.items():
        yield from ((_kind(name, len(qubits)), qubits) for qubits in places)
    if model._default_readout_error:
        yield _kind("measure", 1), None
    yield from ((_kind("measure", 1), qubits) for qubits in model._local_readout_errors)


def _kind(name: str, size: int) -> tuple[str, int]:
    return name, 0 if name == "measure" else size
