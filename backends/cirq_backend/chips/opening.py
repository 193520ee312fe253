"""Find the Cirq device and its calibration, for one of Google's processor ids or for a sampler."""

import datetime
from typing import Any

import cirq

from pied_core.circuits import Angle
from pied_core.devices import Instruction

from ..to_cirq import gate_of
from .cirq_chip import ENTANGLERS, CirqChip, pulse

# The sets of one-qubit gates that PIED can compile to, those that need the fewest pulses first.
_ONE_QUBIT_SETS = (("rz", "r"), ("r",), ("rz", "rx"), ("rz", "ry"))
_ANGLES = {"r": 2, "iswap": 0}


def google_model(processor_id: str) -> CirqChip | None:
    """Return the model of a Google chip that cirq-google ships. It needs no account.

    Args:
        processor_id: The chip's name in cirq-google, such as `willow_pink`.
    """
    from cirq_google import engine

    device = engine.create_device_from_processor_id(processor_id)
    calibration = engine.load_device_noise_properties(processor_id)
    date = _date_of(engine.load_median_device_calibration(processor_id))
    return _chip(processor_id, device, calibration, date)


def chip_of(sampler: Any, name: str) -> CirqChip | None:
    """Return the sampler's chip, or None if it has no device that PIED can compile for.

    Args:
        sampler: The user's `cirq.Sampler`.
        name: What messages call the chip.
    """
    processor = getattr(sampler, "processor", None)
    if hasattr(processor, "get_device"):
        device = processor.get_device()  # type: ignore[union-attr]
    else:
        # Google's ValidatingSampler holds its device in a private attribute.
        device = getattr(sampler, "device", None) or getattr(sampler, "_device", None)
    if not isinstance(device, cirq.Device) or device.metadata is None:
        return None
    return _chip(name, device, *_calibration_of(processor, device))


def _chip(name: str, device: Any, calibration: Any, date: str | None) -> CirqChip | None:
    """Return the device with the gates that PIED will use, or None if it lacks a needed gate."""
    phased_xz = _accepts(device, pulse(cirq.H))

    def has(gate: str) -> bool:
        # A gate that the device takes at this angle is assumed to work at any angle.
        step = Instruction(gate, (), (Angle(0.7),) * _ANGLES.get(gate, 1))
        return _accepts(device, gate_of(step, phased_xz=phased_xz))

    pulses = next((gates for gates in _ONE_QUBIT_SETS if all(map(has, gates))), ())
    entangler = _best_entangler(device, calibration, phased_xz=phased_xz)
    others = tuple(filter(has, ("rzz", "rxx", "iswap")))[:1]
    if entangler is None:
        pairs, calibration = others, None
    elif _is_fully_connected(device) and others != ("iswap",) and calibration is None:
        # The compiler prefers the rotation. The CZ serves the stored runs of earlier releases.
        pairs = (*others, "cz")
    else:
        pairs = ("cz",)
    if not (pulses and pairs):
        return None
    return CirqChip(name, device, pulses, pairs, entangler, phased_xz, calibration, date)


def _calibration_of(processor: Any, device: Any) -> tuple[Any, str | None]:
    """Return the noise properties that a Google processor reports, and their date."""
    metrics = getattr(processor, "get_current_calibration", lambda: None)()
    if metrics is None:
        return None, None
    from cirq_google import engine
    from cirq_google.engine.virtual_engine_factory import extract_gate_times_ns_from_device

    # Sycamore's specification gives no true durations, and Google's own models then use these.
    is_sycamore = _accepts(device, cirq.SQRT_ISWAP) or not device.metadata.gate_durations
    durations = "legacy" if is_sycamore else extract_gate_times_ns_from_device(device)
    noise = engine.noise_properties_from_calibration(metrics, gate_times_ns=durations)
    return noise, _date_of(metrics)


def _best_entangler(device: Any, calibration: Any, *, phased_xz: bool) -> Any:
    """Return the gate to make CZs from, or None if the device has no suitable gate.

    A gate whose errors are in the calibration is preferred. That matters for Sycamore's models,
    which accept a CZ but have no error for it.
    """
    calibrated = {key.gate_type for key in calibration.gate_pauli_errors} if calibration else set()
    # The pulses around two √iSWAPs are written as PhasedXZGates.
    accepted = [gate for gate in (ENTANGLERS if phased_xz else [cirq.CZ]) if _accepts(device, gate)]
    return min(accepted, key=lambda gate: not isinstance(gate, tuple(calibrated)), default=None)


def _is_fully_connected(device: Any) -> bool:
    size = len(device.metadata.qubit_set)
    pairs = {frozenset(pair) for pair in device.metadata.nx_graph.edges}
    return size > 2 and len(pairs) == size * (size - 1) // 2


def _accepts(device: Any, gate: Any) -> bool:
    """Return whether the device can run the gate on at least one coupler or qubit."""
    for pair in device.metadata.nx_graph.edges:
        try:
            device.validate_operation(gate.on(*pair[: gate.num_qubits()]))
        except ValueError:
            continue
        return True
    return False


def _date_of(metrics: Any) -> str:
    return datetime.datetime.fromtimestamp(metrics.timestamp // 1000, datetime.UTC).isoformat()
