"""The state of a run, finished or not, and its conversion to a `Measurement` for analysis."""

from dataclasses import dataclass, replace

from pied_core.errors import InputError
from pied_core.execution.paid.arrivals import Arrivals
from pied_core.execution.paid.job_history import JobHistories
from pied_core.execution.paid.spending import Spending
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.model.money import NO_PRICE
from pied_core.model.samples import Samples
from pied_core.model.submission import DRY_RUN, Submission, resume_command
from pied_core.plugins import Prices
from pied_core.storage.run_folder import RunFolder


class DryRunError(InputError):
    """Raised when verdicts are asked of a dry run, whose counts are random."""

    def __init__(self, submission: Submission) -> None:
        super().__init__(DRY_RUN)
        self.submission = submission


@dataclass(frozen=True)
class RunState:
    """A run's definition, and the samples that it has so far.

    Attributes:
        manifest: What is measured, and where.
        samples: What has been measured.
        folder: Where both are stored. Only a free run may have no folder.
        notices: Warnings from the present command, for the result.
    """

    manifest: RunManifest
    samples: Samples
    folder: RunFolder | None
    notices: tuple[str, ...] = ()

    @classmethod
    def read(cls, folder: RunFolder) -> "RunState":
        """Read a stored run. This needs no SDK, and works while another process is writing."""
        manifest = folder.read_manifest()
        return cls(manifest, folder.read_samples(manifest), folder)

    @property
    def is_complete(self) -> bool:
        """Whether every point has been measured."""
        return not self.samples.missing().any()

    @property
    def paid_folder(self) -> RunFolder:
        """The folder of a paid run, which always has one."""
        assert self.folder
        return self.folder

    def under(self, manifest: RunManifest) -> "RunState":
        """Return this run with a new manifest, which may add batches, and the same samples."""
        return replace(self, manifest=manifest, samples=self.samples.grown_to(manifest.experiment))

    def measurement(self) -> Measurement:
        """Return the data of the complete batches, with a warning if other batches lack points."""
        if self.folder is None:
            source = {"source": "an unstored run"}
            return self._with_modelled_price(
                self.samples.measurement(self.manifest, source, self.notices)
            )
        spent = self.spending() if self.manifest.target.paid else None
        if spent and spent.dry_run:
            raise DryRunError(self.submission())
        notices, complete = self.folder.damage(), int(self.samples.whole_batches().sum())
        if missing := int(self.samples.missing().sum()):
            command = resume_command(self.folder.path)
            lack = f"The run lacks {missing} of its points; finish it with: {command}"
            if not complete:
                raise InputError(" ".join([*notices, lack]))
            unit = "rounds" if self.manifest.experiment.rounds else "batches"
            notices.append(f"Only the complete {unit} are analysed ({complete}). {lack}")
        provenance = {"source": str(self.folder.path), "created": self.manifest.created.isoformat()}
        measurement = self.samples.measurement(self.manifest, provenance, [*notices, *self.notices])
        return spent.added_to(measurement) if spent else self._with_modelled_price(measurement)

    def spending(self, stated_prices: Prices | None = None) -> Spending:
        """Return what a paid run's jobs have cost. This reads only the folder."""
        return Spending(self.manifest, JobHistories(self.paid_folder), self.samples, stated_prices)

    def submission(self) -> Submission:
        """Describe a paid run that has no result, because it is unfinished or is a dry run."""
        folder, spent = self.paid_folder, self.spending()
        return Submission(
            folder=str(folder.path),
            jobs=tuple(spent.states),
            missing_points=Arrivals(folder, self.samples, JobHistories(folder)).missing_points,
            states=spent.states,
            dry_run=spent.dry_run,
        )

    def _with_modelled_price(self, measurement: Measurement) -> Measurement:
        """Add to a simulation's measurement what the real device would have charged."""
        price = self.manifest.modelled_price
        if not (price or self.manifest.modelled_seconds):
            return measurement
        words = f"{price} on the real device; this simulation was free" if price else NO_PRICE
        return replace(
            measurement,
            provenance={**measurement.provenance, "price": words},
            usage=measurement.usage.model_copy(update={"price": price}),
        )
