"""Run the conformance tests' circuits on a backend, calling it only as PIED itself would."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from pied_core.arrays import Floats, Integers
from pied_core.circuits import Folding, fold_circuit
from pied_core.circuits.metrics import lowered_cost
from pied_core.devices import Device, DeviceBackend, DeviceProgram
from pied_core.plugins import Backend, InputError, Program, Sweep, derive_seed
from pied_core.testing.cases import CHAIN, CIRCUIT_CASES, COIN_TOSSES, NOISE_CASES, Case
from pied_core.testing.checks import (
    check_counts,
    check_frequencies,
    check_probabilities,
    check_table,
    require,
)
from pied_core.testing.job_runner import FinishedJob, Jobs
from pied_core.testing.protocol_cases import PROTOCOL_CASES
from pied_core.testing.reference import reference_probabilities

FOLDINGS = (Folding(3, "local"), Folding(3, "global"), Folding(5, "local"))
_REFERENCE_ROUNDING = 1e-12


class Bench:
    """Runs test circuits on the backend under test, and checks the results.

    Compiled circuits and remote jobs are cached, so that nothing is compiled or paid for twice.

    Args:
        backend: The backend under test.
        shots: The shots at each time. None means 4000, or 500 if they cost money.
        tolerance: How far the device's own noise may move a probability.
        timeout: The longest wait for a remote job, in seconds.
    """

    def __init__(self, backend: Backend, shots: int | None, tolerance: float, timeout: float):
        self.backend = backend
        self.remote = "remote" in backend.abilities
        self.costs_money = backend.is_paid_work
        self.chip = backend.chip if isinstance(backend, DeviceBackend) else None
        self.shots = shots or (500 if self.costs_money else 4000)
        self.tolerance = max(tolerance, backend.precision + _REFERENCE_ROUNDING)
        self._timeout = timeout
        self._programs: dict[tuple[Case, Folding | None], Program] = {}

    def program(self, case: Case, folding: Folding | None = None) -> Program:
        """Return a test circuit as the backend compiles it.

        Args:
            case: The circuit to compile.
            folding: How to fold it for ZNE, if at all.
        """
        if (case, folding) not in self._programs:
            self._programs[case, folding] = (
                self.backend.fold(self.program(case), folding)
                if folding
                else self.backend.compile(case.circuit)
            )
        return self._programs[case, folding]

    def refusal(self, case: Case) -> str | None:
        """Return the backend's message if it refuses a test circuit, or None if it compiles it.

        The backend may refuse a circuit only because the device has too few qubits or couplers. A
        refusal for any other reason fails the test.

        Args:
            case: The circuit to compile.
        """
        try:
            self.program(case)
        except InputError as error:
            if self._may_refuse(case):
                return str(error)
            raise AssertionError(f"{case.name} was refused: {error}") from error
        return None

    def _may_refuse(self, case: Case) -> bool:
        """Return whether the device has a good reason to refuse to compile a test circuit.

        A chip with a router must accept every circuit that fits. Otherwise a broken router would
        only cause tests to be skipped.
        """
        if self.chip is None:
            return case in PROTOCOL_CASES
        if case.circuit.width > _most_connected_qubits(self.chip):
            return True
        has_router = cast(Any, type(self.backend)).route is not DeviceBackend.route
        return not has_router and lowered_cost(case.circuit).two_qubit_gates > 0

    def check(self, case: Case, folding: Folding | None = None) -> None:
        """Run a test circuit, and check its counts against the reference simulator.

        If the backend's `abilities` include "exact", its exact probabilities are checked too.

        Args:
            case: The circuit and its times.
            folding: How to fold it for ZNE, if at all.
        """
        circuit = fold_circuit(case.circuit, folding) if folding else case.circuit
        expected = reference_probabilities(circuit, np.array(case.times), self.backend.noise)
        tolerance, described = self.tolerance * case.leniency, self._with_native_gates(case)
        if "exact" in self.backend.abilities:
            found = self.probabilities(self.program(case, folding), case.times)
            check_probabilities(described, found, expected, tolerance)
            expected, tolerance = found, self.backend.precision + _REFERENCE_ROUNDING
        check_frequencies(described, self.counts(case, folding), expected, tolerance)

    def _with_native_gates(self, case: Case) -> Case:
        """Add advice on the native gates to a test circuit's failure message, if it runs on a chip.

        A backend for a chip converts only native gates, so its mistake must lie in one of them.
        """
        if not isinstance(program := self.program(case), DeviceProgram):
            return case
        names = ", ".join(sorted({step.name for step in program.listing.instructions}))
        advice = (
            f"PIED compiled this circuit to the gates {names}. Check the sign, the unit and the "
            "order of each of their angles against docs/writing-a-backend.md, and the order of "
            "the measured bits. What the circuit tests:"
        )
        return replace(case, rule=f"{advice} {case.rule}")

    def counts(self, case: Case, folding: Folding | None = None) -> Integers:
        """Return a test circuit's counts, from `Program.sample` or from the remote jobs.

        Args:
            case: The circuit and its times.
            folding: How to fold it for ZNE, if at all.
        """
        if not self.remote:
            return self.sample(self.program(case, folding), case.times, seeds_for(case, 1))
        tables = [table for job in self.finished_jobs for table in job.counts]
        return tables[self._remote_work.index((case, folding))]

    def sample(
        self,
        program: Program,
        times: Sequence[float],
        seeds: Sequence[int],
        shots: int | None = None,
    ) -> Integers:
        """Call `Program.sample` on `chunk_size` times at once; check the counts' shape and totals.

        Args:
            program: The compiled circuit to sample.
            times: The times to evaluate.
            seeds: One seed for each time.
            shots: The shots at each time. None means `self.shots`.
        """
        shots, tables = shots or self.shots, []
        for chunk in _chunks(program, len(times)):
            with _implemented("A Program must override `sample` or `probabilities`"):
                table = program.sample(np.array(times[chunk], dtype=float), shots, seeds[chunk])
            check_counts(table, (len(times[chunk]), program.circuit.outcomes), shots, remote=False)
            tables.append(table)
        return np.concatenate(tables)

    def probabilities(self, program: Program, times: Sequence[float]) -> Floats:
        """Call `Program.probabilities` on `chunk_size` times at once; check the results' shape.

        Args:
            program: The compiled circuit to evaluate.
            times: The times to evaluate.
        """
        tables = []
        for chunk in _chunks(program, len(times)):
            with _implemented("The ability 'exact' is claimed and needs Program.probabilities"):
                table = program.probabilities(np.array(times[chunk], dtype=float))
            shape = (len(times[chunk]), program.circuit.outcomes)
            check_table(table, shape, "The result of Program.probabilities")
            tables.append(table)
        return np.concatenate(tables)

    @cached_property
    def jobs(self) -> Jobs:
        with _implemented("The ability 'remote' is claimed and needs Backend.queue"):
            return Jobs(self.backend.queue(), self._timeout)

    @property
    def finished_jobs(self) -> list[FinishedJob]:
        if isinstance(self._outcome_of_jobs, Exception):
            raise self._outcome_of_jobs
        return self._outcome_of_jobs

    @cached_property
    def _outcome_of_jobs(self) -> list[FinishedJob] | Exception:
        """Submit all the test circuits together, and return the finished jobs or the exception.

        An exception is cached too, since otherwise each test would submit and pay again.
        """
        try:
            sweeps = [
                Sweep(self.program(case, folding), np.array(case.times, dtype=float))
                for case, folding in self._remote_work
            ]
            return self.jobs.run(sweeps, self.shots)
        except Exception as error:
            return error

    @property
    def _remote_work(self) -> list[tuple[Case, Folding | None]]:
        cases = (
            NOISE_CASES if self.backend.noise else (*CIRCUIT_CASES, *PROTOCOL_CASES, COIN_TOSSES)
        )
        foldings = FOLDINGS if "folding" in self.backend.abilities else ()
        return [
            *((case, None) for case in cases if not self.refusal(case)),
            *((CHAIN, folding) for folding in foldings),
        ]


def seeds_for(case: Case, seed: int) -> list[int]:
    """Return one independent seed for each time at which a test circuit runs.

    Args:
        case: The test circuit and its times.
        seed: A number that selects the set of seeds.
    """
    return [derive_seed(seed, case.name, row) for row in range(len(case.times))]


def _most_connected_qubits(chip: Device) -> int:
    import rustworkx

    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list([(first, second) for first, second in chip.couplers])
    return max(map(len, rustworkx.connected_components(graph)), default=1)


def _chunks(program: Program, count: int) -> list[slice]:
    size = program.chunk_size
    require(
        isinstance(size, int) and size >= 1,
        f"Program.chunk_size must be an int of 1 or more, not {size!r}.",
    )
    return [slice(start, start + size) for start in range(0, count, size)]


@contextmanager
def _implemented(demand: str) -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise AssertionError(f"{demand}: {error}.") from error
