"""The result of `plan`: what a run would measure, and what it would cost."""

from typing import Any

from pydantic import Field

from pied_core.circuits.protocols import ProtocolName
from pied_core.model.money import Money
from pied_core.model.output import Output, Summary
from pied_core.model.record import Record
from pied_core.model.setup import registers_name
from pied_core.model.usage import Layout
from pied_core.text import listed


class ScalePlan(Record):
    """One noise scale of ZNE in a plan.

    It has the scale that was requested, the scale that gate folding achieves, and the number of
    two-qubit gates in the folded circuit.
    """

    requested: float
    achieved: float
    two_qubit_gates: int


class Plan(Output):
    """What a run would measure and cost. The figures come from the compiled circuit.

    Attributes:
        dimension: The number of levels of the register whose purity is measured.
        protocol: How the purity is measured.
        backend: The backend that would run the circuits.
        device: The backend's device.
        qubits: The number of qubits in one copy of the circuit.
        points: The number of times at which the purity is measured.
        calibration_points: The extra measurements at t = 0, which track a processor's drift.
        shots: The shots at each point in each batch, or None for exact probabilities.
        batches: How many times the purity is measured at all the time points.
        total_shots: All the shots that would be run.
        two_qubit_gates: The number of two-qubit gates in one copy of the compiled circuit.
        depth: The depth of the compiled circuit.
        jobs: The number of jobs at the service.
        qpu_seconds: The processor time. It is None on a simulator.
        qpu_seconds_if_real: On a model of a device, the time that the device itself would take.
        scales: For ZNE, the `requested` and `achieved` noise scales and their `two_qubit_gates`.
        warnings: What the user should know before starting the run.
        dimensions: The numbers of levels of registers A and B.
        limit: N, the largest number to decide.
        copies: How many copies of the circuit run side by side on the chip.
        twirl: The number of Pauli randomisations at each point.
        layout: The physical qubits of each copy of the circuit, if it is placed on a chip.
        times: The times at which the purity is measured.
        budget: The most that the run may spend. The costs above are those of the planned shots, or
            of all that the budget buys if that is less. The run stops earlier if every n is
            decided, and otherwise goes on until the budget is spent.
        expected_reach: The largest n up to which every number is expected to be decided.
        price: What the run would cost in money or credits, or None if no price is known.
        state: The name of the initial state of register A.
        state_b: The name of the initial state of register B, or None if it is the same as A's.
        fewest_points: The fewest time points with which every n up to N can be decided. With fewer,
            higher Fourier modes alias too strongly onto the modes that are tested.
        shots_at_fewest_points: The shots at each of `fewest_points` times, over all batches, with
            which the purity decides every n up to N. For a smooth state it can be more than any run
            allows.
        native: The SDK's own circuit object, with the time as a parameter.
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
    dimensions: tuple[int, int] = Field(default_factory=lambda known: (known["dimension"],) * 2)
    limit: int | None = None
    copies: int = 1
    twirl: int = 0
    layout: Layout | None = None
    times: tuple[float, ...] = Field((), repr=False)
    budget: str | None = None
    expected_reach: int | None = None
    price: Money | None = None
    state: str | None = None
    state_b: str | None = None
    fewest_points: int | None = None
    shots_at_fewest_points: int | None = None
    native: Any = Field(None, exclude=True, repr=False)

    def _summary(self) -> Summary:
        facts = self.model_dump(exclude={"scales", "warnings", "dimensions", "layout", "times"})
        facts["dimension"] = registers_name(self.dimensions)
        facts["price"] = self.price
        if (shots := self.shots_at_fewest_points) and self.fewest_points:
            total = shots * self.fewest_points
            facts["shots_at_fewest_points"] = f"{shots:.6g} at each, {total:.3g} in all"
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
        rows += [(f"copy {i + 1} on", listed(qubits)) for i, qubits in enumerate(self.layout or ())]
        return Summary(["Nothing was run."], ("", "plan"), rows, self.warnings)
