"""Compile a designed experiment for its backend, before anything is spent."""

import datetime
import secrets
from dataclasses import dataclass, replace

from pied_core.circuits.folding import Folding, achieved_scales
from pied_core.devices import Arrangement
from pied_core.errors import InputError
from pied_core.model.experiment import Experiment
from pied_core.model.manifest import CompiledCircuit, RunManifest
from pied_core.model.target import Target
from pied_core.options import PlanOptions
from pied_core.planning.arrangement import has_chip
from pied_core.planning.design import design
from pied_core.planning.jobs import JobTerms, estimate_run, within_job_size
from pied_core.planning.rounds import RoundPlanner
from pied_core.planning.run_record import invocation_of, versions_of
from pied_core.planning.sweeps import with_calibration_points
from pied_core.plugins import Backend, Program


@dataclass(frozen=True)
class CompiledRun:
    """A run that is ready to be measured.

    Attributes:
        manifest: Everything that defines the run, as it is stored.
        backend: The open backend.
        programs: The compiled circuit of each noise scale.
        terms: The limits of the backend's jobs, and its queue.
    """

    manifest: RunManifest
    backend: Backend
    programs: list[Program]
    terms: JobTerms

    def on_processor(self) -> Experiment:
        """Return the experiment with the extra measurements at t = 0 that a processor needs."""
        experiment = self.manifest.experiment
        if experiment.budget:
            return experiment  # Its rounds were priced with the points that it has.
        if experiment.shots and (has_chip(self.backend) or self.backend.imitated_limits):
            return with_calibration_points(experiment, self.manifest.analysis)
        return experiment

    def with_experiment(self, experiment: Experiment) -> "CompiledRun":
        """Return this run with other shots, batches or rounds, and the same compiled circuits."""
        changed = replace(
            self, manifest=self.manifest.model_copy(update={"experiment": experiment})
        )
        if self.manifest.target.paid or not experiment.shots:
            return changed
        work = estimate_run(changed.on_processor(), self.manifest.costs, self.terms)
        if_real = {"modelled_seconds": work.seconds, "modelled_price": work.price}
        return replace(self, manifest=changed.manifest.model_copy(update=if_real))

    def round_planner(self) -> RoundPlanner:
        """Return the planner that divides this run's budget into rounds of shots."""
        return RoundPlanner(self.manifest.experiment, self.manifest.costs, self.terms)


def prepare(limit: int | None, options: PlanOptions, backend: Backend | None = None) -> CompiledRun:
    """Design a new run and compile it. With a budget, only its first round is planned.

    `backend` is the backend that the options choose, if it is already open.
    """
    chosen = design(limit, options, backend)
    experiment, backend, notices = chosen.experiment, chosen.backend, list(chosen.notices)
    circuit = experiment.setup.circuit()
    program: Program
    if has_chip(backend):
        qubits = None if options.qubits is None else tuple(options.qubits)
        program = backend.arrange(circuit, Arrangement(experiment.copies, experiment.twirl, qubits))
    else:
        program = backend.compile(circuit)
    notices += backend.warnings_for(program)
    programs = _folded(backend, program, experiment)
    circuits = _described(programs, experiment)
    costs, terms = [compiled.cost for compiled in circuits], chosen.terms.for_programs(programs)
    if options.budget:
        terms.require_unit(options.budget, costs, backend.label)
        experiment = experiment.changed(budget=options.budget, planned_shots=experiment.shots)
        experiment = RoundPlanner(experiment, costs, terms).first_round()
    else:
        experiment, notice = within_job_size(experiment, costs, terms)
        notices += filter(None, [notice])
    manifest = RunManifest(
        id=secrets.token_hex(6),
        created=datetime.datetime.now(datetime.UTC).replace(microsecond=0),
        experiment=experiment,
        target=Target.of(backend),
        analysis=chosen.settings,
        circuits=circuits,
        versions=versions_of(backend),
        notices=tuple(notices),
        layout=program.layout,
        modelled_seconds=None,
        own_prices=options.price,
        invocation=invocation_of(limit, options, chosen),
    )
    return CompiledRun(manifest, backend, programs, terms).with_experiment(experiment)


def prepare_again(
    manifest: RunManifest, backend: Backend | None = None, terms: JobTerms | None = None
) -> CompiledRun:
    """Rebuild exactly the circuits that a stored run began with, so that it can go on."""
    backend, experiment = backend or manifest.target.open(), manifest.experiment
    program = backend.recompile(experiment.setup.circuit(), manifest.circuits[0].facts)
    programs = _folded(backend, program, experiment)
    for again, before in zip(programs, manifest.circuits, strict=True):
        # If the stored gates are the same, the gate counts are not compared, since an earlier
        # release may have counted wrongly.
        same_gates = "gates" in before.facts and again.facts().get("gates") == before.facts["gates"]
        if not same_gates and again.cost().two_qubit_gates != before.cost.two_qubit_gates:
            versions = ", ".join(map(" ".join, manifest.versions.items()))
            raise InputError(
                "The backend compiles a different circuit from the one that the run began with, so "
                f"new samples could not be added to the old. Install these versions: {versions}."
            )
    terms = (terms or JobTerms.of(backend, manifest.own_prices)).for_programs(programs)
    return CompiledRun(manifest, backend, programs, terms)


def _folded(backend: Backend, program: Program, experiment: Experiment) -> list[Program]:
    foldings = (Folding(scale, experiment.fold) for scale in experiment.scales[1:])
    return [program, *(backend.fold(program, folding) for folding in foldings)]


def _described(programs: list[Program], experiment: Experiment) -> tuple[CompiledCircuit, ...]:
    costs = [program.cost() for program in programs]
    scales = achieved_scales(experiment.scales, [cost.two_qubit_gates for cost in costs])
    return tuple(
        CompiledCircuit(achieved_scale=scale, cost=cost, facts=program.facts())
        for program, cost, scale in zip(programs, costs, scales, strict=True)
    )
