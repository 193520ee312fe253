"""Finding the chip behind one of Google's processor ids, or behind a sampler."""

import datetime
from typing import Any

import cirq

from .chip import ENTANGLERS, Chip, pulse


def google_model(processor_id: str) -> Chip:
    """The model that cirq-google ships. It needs no account."""
    from cirq_google import engine

    device = engine.create_device_from_processor_id(processor_id)
    calibration = engine.load_device_noise_properties(processor_id)
    date = _date_of(engine.load_median_device_calibration(processor_id))
    return Chip(processor_id, device, _entanglers(device, calibration)[0], calibration, date)


def chip_of(sampler: Any, name: str) -> Chip | None:
    """The sampler's device, if it tells one that has couplers and takes the gates of `Chip`."""
    processor = getattr(sampler, "processor", None)
    if hasattr(processor, "get_device"):
        device = processor.get_device()  # type: ignore[union-attr]
    else:
        # Google's ValidatingSampler keeps its device to itself.
        device = getattr(sampler, "device", None) or getattr(sampler, "_device", None)
    if not isinstance(device, cirq.Device) or device.metadata is None:
        return None
    calibration, date = _calibration_of(processor, device)
    entanglers = _entanglers(device, calibration)
    return Chip(name, device, entanglers[0], calibration, date) if entanglers else None


def _calibration_of(processor: Any, device: Any) -> tuple[Any, str | None]:
    """The noise that one of Google's processors reports of itself, and the date of the report."""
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
    """The usable two-qubit gates. Sycamore's models take a CZ, but know no error for it."""
    if not all(_accepts(device, gate) for gate in (pulse(cirq.H), cirq.T)):
        return []
    calibrated = {key.gate_type for key in calibration.gate_pauli_errors} if calibration else set()
    accepted = [gate for gate in ENTANGLERS if _accepts(device, gate)]
    return sorted(accepted, key=lambda gate: not isinstance(gate, tuple(calibrated)))


def _accepts(device: Any, gate: Any) -> bool:
    for pair in device.metadata.nx_graph.edges:
        try:
            device.validate_operation(gate.on(*pair[: gate.num_qubits()]))
        except ValueError:
            continue
        return True
    return False


def _date_of(metrics: Any) -> str:
    return datetime.datetime.fromtimestamp(metrics.timestamp // 1000, datetime.UTC).isoformat()
