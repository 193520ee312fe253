"""A run as far as it has come, and the measurement that it makes."""

from dataclasses import dataclass, replace

from pied_core.errors import InputError
from pied_core.execution.remote import paid
from pied_core.model.manifest import RunManifest
from pied_core.model.measurement import Measurement
from pied_core.model.samples import Samples
from pied_core.model.submission import Submission, resume_command
from pied_core.storage.run_folder import RunFolder


class DryRunError(InputError):
    """A verdict was asked of a dry run, whose data are random."""

    def __init__(self, submission: Submission) -> None:
        super().__init__(paid.DRY_RUN)
        self.submission = submission


@dataclass(frozen=True)
class RunState:
    manifest: RunManifest
    samples: Samples
    folder: RunFolder | None
    notices: tuple[str, ...] = ()
    """What happened in this process that the result should tell."""

    @classmethod
    def read(cls, folder: RunFolder) -> "RunState":
        """This needs no SDK and takes no lock."""
        manifest = folder.read_manifest()
        return cls(manifest, folder.read_samples(manifest.experiment), folder)

    def under(self, manifest: RunManifest) -> "RunState":
        """The same samples, under a manifest that asks for as many batches or more."""
        return replace(self, manifest=manifest, samples=self.samples.grown_to(manifest.experiment))

    def measurement(self) -> Measurement:
        if self.folder is None:
            source = {"source": "an unstored run"}
            return self.samples.measurement(self.manifest, source, self.notices)
        spent = paid.spending(self.manifest, self.folder)
        if spent.dry_run:
            raise DryRunError(self.submission())
        notices, whole = self.folder.damage(), int(self.samples.whole_batches().sum())
        if missing := int(self.samples.missing().sum()):
            command = resume_command(self.folder.path)
            lack = f"The run lacks {missing} of its points; finish it with: {command}"
            if not whole:
                raise InputError(" ".join([*notices, lack]))
            unit = "rounds" if self.manifest.experiment.rounds else "batches"
            notices.append(f"Only whole {unit} are used ({whole}). {lack}")
        provenance = {"source": str(self.folder.path), "created": self.manifest.created.isoformat()}
        measurement = self.samples.measurement(
            self.manifest, provenance | spent.provenance(), [*notices, *self.notices]
        )
        if not self.manifest.target.paid:
            return measurement
        times = {"qpu_seconds": spent.seconds, "estimated_seconds": spent.estimated_seconds}
        return replace(measurement, usage=measurement.usage.model_copy(update=times))

    def submission(self) -> Submission:
        assert self.folder, "a paid run always has a folder"
        return paid.submission(self.manifest, self.folder, self.samples)
