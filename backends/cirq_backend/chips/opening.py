"""Find the Cirq device and its calibration, for one of Google's processor ids or for a sampler."""

import datetime
from typing import Any

import cirq

from .cirq_chip import ENTANGLERS, CirqChip, pulse


def google_model(processor_id: str) -> CirqChip:
    """Return the model of a Google chip that cirq-google ships. It needs no account.

    Args:
        processor_id: The chip's name in cirq-google, such as `willow_pink`.
    """
    from cirq_google import engine

    device = engine.create_device_from_processor_id(processor_id)
    calibration = engine.load_device_noise_properties(processor_id)
    date = _date_of(engine.load_median_device_calibration(processor_id))
    return CirqChip(processor_id, device, _entanglers(device, calibration)[0], calibration, date)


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
    calibration, date = _calibration_of(processor, device)
    entanglers = _entanglers(device, calibration)
    return CirqChip(name, device, entanglers[0], calibration, date) if entanglers else None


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


def _entanglers(device: Any, calibration: Any) -> list[Any]:
    """Return the two-qubit gates that the device accepts, those with calibrated errors first.

    The order matters for Sycamore's models, which accept a CZ but have no error for it.
    """
    if not all(_accepts(device, gate) for gate in (pulse(cirq.H), cirq.T)):
        return []
    calibrated = {key.gate_type for key in calibration.gate_pauli_errors} if calibration else set()
    accepted = [gate for gate in ENTANGLERS if _accepts(device, gate)]
    return sorted(accepted, key=lambda gate: not isinstance(gate, tuple(calibrated)))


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
