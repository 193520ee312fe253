"""Listing the devices that need no account, with their errors and their reach on a budget."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from statistics import median
from warnings import catch_warnings, simplefilter

from pied_core.devices import Device
from pied_core.errors import InputError
from pied_core.execution.progress import progress_bar
from pied_core.model.output import Summary
from pied_core.model.record import Record
from pied_core.options import DevicesOptions, PlanOptions
from pied_core.planning.arrangement import has_chip
from pied_core.planning.design import design
from pied_core.plugins import Backend, list_backends, open_backend
from pied_core.plugins.registry import backend_class
from pied_core.studies.study_table import Chart, StudyTable, cell


class DeviceRow(Record):
    """One device. A value that the device does not state is None, as for an ideal simulator.

    Attributes:
        backend: The backend's name. `--backend BACKEND:DEVICE` chooses this device.
        device: The device's name.
        qubits: The number of qubits of its chip.
        two_qubit_error: The median error of its two-qubit gates, leaving out broken ones.
        readout_error: The median probability of reading the wrong bit.
        calibration_date: When those errors were measured.
        expected_reach: The largest n up to which the budget is expected to decide every number.
    """

    backend: str
    device: str | None
    qubits: int | None = None
    two_qubit_error: float | None = None
    readout_error: float | None = None
    calibration_date: str | None = None
    expected_reach: int | None = None


class DeviceTable(StudyTable):
    """The devices of the installed backends that need no account.

    Attributes:
        devices: One row for each. With a budget, they are sorted by reach, highest first.
        budget: The budget for which the reach was predicted, if any.
        warnings: The backends and devices that could not be opened, and why.
    """

    devices: tuple[DeviceRow, ...]
    budget: str | None
    warnings: tuple[str, ...]

    def _rows(self) -> tuple[DeviceRow, ...]:
        return self.devices

    def _chart(self) -> Chart:
        columns = {
            "expected_reach": f"reach with {self.budget}",
            "qubits": "qubits",
            "two_qubit_error": "two-qubit error",
            "readout_error": "readout error",
        }
        labels = [_name(row.backend, row.device) for row in self.devices]
        return Chart("Simulators and device models, with their median errors", labels, columns)

    def _summary(self) -> Summary:
        header = ["--backend", "qubits", "two-qubit error", "readout error", "calibrated"]
        header += ["expected reach"] * bool(self.budget)
        rows = [
            [
                _name(row.backend, row.device),
                cell(row.qubits),
                cell(row.two_qubit_error, ".2%"),
                cell(row.readout_error, ".2%"),
                cell(row.calibration_date, ".10"),
                cell(row.expected_reach),
            ][: len(header)]
            for row in self.devices
        ]
        lines = [
            "All of these run on this computer. The errors are medians over the chip. An empty "
            "cell means that the device states no value, or marks all those gates as broken."
        ]
        if self.budget:
            lines.append(
                f"The reach is the largest n up to which {self.budget} should decide every number. "
                "It is empty where no run is possible on that budget; `pied plan` says why."
            )
        return Summary(lines, header, rows, self.warnings)


def list_offline_devices(options: DevicesOptions) -> DeviceTable:
    """Open each device that needs no account. One that fails is named in a warning."""
    warnings: list[str] = []
    names = list(_device_names(options.backend, warnings))
    rows = []
    with progress_bar("Opening devices", len(names)) as advance:
        for name, device in names:
            with _failure_as_warning(_name(name, device), warnings):
                backend = open_backend(name, device)
                if not backend.is_paid_work:
                    rows.append(_row(backend, options))
            advance(1)
    rows.sort(key=lambda row: -(row.expected_reach or 0))
    budget = str(options.budget) if options.budget else None
    return DeviceTable(devices=tuple(rows), budget=budget, warnings=tuple(warnings))


def _device_names(only: str | None, warnings: list[str]) -> Iterator[tuple[str, str | None]]:
    if only:
        backend_class(only)  # This refuses a backend that is not known or not installed.
    for info in list_backends():
        if only not in (None, info.name):
            continue
        if info.problem:
            warnings.append(f"{info.name} is left out: {info.problem}")
            continue
        with _failure_as_warning(info.name, warnings):
            yield from [(info.name, each) for each in backend_class(info.name).offline_devices()]


@contextmanager
def _failure_as_warning(name: str, warnings: list[str]) -> Iterator[None]:
    """Turn any failure of a plugin into a warning, and keep its SDK's own warnings quiet."""
    try:
        with catch_warnings():
            simplefilter("ignore")
            yield
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        warnings.append(f"{name} is left out: {cause}")


def _row(backend: Backend, options: DevicesOptions) -> DeviceRow:
    row = DeviceRow(
        backend=backend.name, device=backend.device, expected_reach=_reach(backend, options)
    )
    if not (has_chip(backend) and (chip := backend.chip)):
        return row
    stated = {
        "qubits": len(chip.qubits),
        "two_qubit_error": _median_error(chip, chip.two_qubit_gates),
        "readout_error": _median_error(chip, ["measure"]),
        "calibration_date": chip.calibration_date,
    }
    return row.model_copy(update=stated)


def _reach(backend: Backend, options: DevicesOptions) -> int | None:
    """Return the N that `run --budget` would choose. Nothing is compiled, so this is quick."""
    if options.budget:
        # The chip may be too small, or may state no times or prices for this kind of budget.
        with suppress(InputError):
            asked = PlanOptions(budget=options.budget, price=options.price)
            return design(None, asked, backend).experiment.limit
    return None


def _median_error(chip: Device, gates: Iterable[str]) -> float | None:
    errors = [quality.error for gate in gates for quality in chip.gates.get(gate, {}).values()]
    working = [error for error in errors if error is not None and error < 1]
    return median(working) if working else None


def _name(backend: str, device: str | None) -> str:
    return f"{backend}:{device}" if device else backend
