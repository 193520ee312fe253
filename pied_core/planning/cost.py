"""What a run would cost."""

import math
from typing import Any

from pydantic import Field

from pied_core.circuits.protocols import ProtocolName
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.planning.compilation import Prepared
from pied_core.planning.jobs import most_shots, processor_seconds


class ScalePlan(Record):
    requested: float
    achieved: float
    two_qubit_gates: int


class Plan(Output):
    """What a run would cost, from the circuit as it was really compiled.

    Attributes:
        dimension: The levels of the register whose purity is measured.
        protocol: How the purity is measured.
        backend: The backend that would run it.
        device: The backend's device.
        qubits: The qubits of the circuit.
        points: The number of times.
        calibration_points: The further points at t = 0 that follow a processor's drift.
        shots: The shots at each point in each batch. None asks for exact probabilities.
        batches: How often the whole curve is measured.
        total_shots: All the shots that would be run.
        two_qubit_gates: The two-qubit gates of the compiled circuit.
        depth: The depth of the compiled circuit.
        jobs: The number of jobs at the service.
        qpu_seconds: The processor time. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device itself would take.
        scales: For ZNE, the `requested` and `achieved` noise scales and their `two_qubit_gates`.
        warnings: What a reader should know before running it.
        native: The SDK's own circuit object, with time symbolic.
    """

    dimension: int
    protocol: ProtocolName
    backend: str
    device: str | None
    qubits: int
    points: int
    calibration_points: int
    shots: int | None
    batches: int
    total_shots: int | None
    two_qubit_gates: int
    depth: int
    jobs: int
    qpu_seconds: float | None
    qpu_seconds_if_real: float | None
    scales: tuple[ScalePlan, ...] | None = Field(None, exclude_if=lambda scales: scales is None)
    warnings: tuple[str, ...]
    native: Any = Field(None, exclude=True, repr=False)

    def _summary(self) -> Summary:
        facts = self.model_dump(exclude={"scales", "warnings"}, exclude_none=True)
        rows = [
            (name.replace("_", " "), f"{value:.1f}" if isinstance(value, float) else str(value))
            for name, value in facts.items()
            if value
        ]
        rows += [
            (
                f"scale {s.requested:g}",
                f"{s.achieved:.3f}, with {s.two_qubit_gates} two-qubit gates",
            )
            for s in self.scales or ()
        ]
        return Summary(["Nothing was run."], ("", "plan"), rows, self.warnings)


def plan_of(prepared: Prepared) -> Plan:
    manifest, backend = prepared.manifest, prepared.backend
    experiment, cost = manifest.experiment, manifest.circuits[0].cost
    samples = experiment.wanted().sum(axis=(1, 2)).tolist()
    limits = backend.queue().limits if manifest.target.remote else backend.imitated_limits
    jobs, seconds = 1, None
    if limits and experiment.shots:
        most = most_shots(limits, manifest.circuits)
        parts = math.ceil(experiment.shots / most)
        jobs = math.ceil(sum(samples) * parts / max(most // experiment.shots, 1))
        seconds = processor_seconds(manifest, limits, samples, jobs)
    scales = tuple(
        ScalePlan(
            requested=scale,
            achieved=compiled.achieved_scale,
            two_qubit_gates=compiled.cost.two_qubit_gates,
        )
        for scale, compiled in zip(experiment.scales, manifest.circuits, strict=True)
    )
    return Plan(
        **experiment.model_dump(include={"points", "calibration_points", "shots", "batches"}),
        dimension=experiment.setup.dimension,
        protocol=experiment.setup.protocol,
        backend=backend.name,
        device=backend.device,
        qubits=cost.qubits,
        total_shots=experiment.shots and experiment.shots * sum(samples),
        two_qubit_gates=cost.two_qubit_gates,
        depth=cost.depth,
        jobs=jobs,
        qpu_seconds=seconds if manifest.target.remote else None,
        qpu_seconds_if_real=None if manifest.target.remote else seconds,
        scales=scales if len(scales) > 1 else None,
        warnings=manifest.notices,
        native=prepared.programs[0].native,
    )
