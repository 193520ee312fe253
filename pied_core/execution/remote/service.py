"""Reaching a run's service, and opening its device only when something is to be bought."""

from contextlib import suppress
from functools import cached_property

from pied_core.errors import InputError
from pied_core.execution.remote.sampler_queue import SamplerQueue
from pied_core.model.manifest import RunManifest
from pied_core.planning.compilation import CompiledRun, prepare_again
from pied_core.planning.jobs import limits_of
from pied_core.plugins import Backend, JobLimits, JobQueue
from pied_core.plugins.registry import backend_class


class Service:
    """The backend of a run. `backend` is the user's own object, if the run was begun with one."""

    def __init__(self, run: CompiledRun | RunManifest, backend: Backend | None = None) -> None:
        self.manifest = run.manifest if isinstance(run, CompiledRun) else run
        self._prepared = run if isinstance(run, CompiledRun) else None
        self._backend = run.backend if isinstance(run, CompiledRun) else backend

    @property
    def prepared(self) -> CompiledRun:
        if self._prepared is None:
            self._prepared = prepare_again(self.manifest, self._open())
        return self._prepared

    @cached_property
    def queue_for_results(self) -> JobQueue:
        """A queue that finds, fetches and cancels, if need be on a device that is retired."""
        if self._backend is None:
            target, kind = self.manifest.target, None
            with suppress(InputError):  # Opening the backend, below, says what is wrong.
                kind = backend_class(target.backend)
            if kind and (queue := kind.queue_without_device(target.device, target.options)):
                return queue
        return self.queue

    @cached_property
    def queue(self) -> JobQueue:
        """A queue that also takes jobs."""
        backend = self._open()
        if "remote" in backend.abilities:
            return backend.queue()
        return SamplerQueue(limits_of(backend, self.prepared.programs) or JobLimits())

    def _open(self) -> Backend:
        if self._backend is None:
            self._backend = self.manifest.target.open()
        return self._backend
