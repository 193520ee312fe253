"""IBM's jobs by their tags and ids. This needs no device, which may have been retired."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

from qiskit_ibm_runtime import RuntimeJobV2
from qiskit_ibm_runtime.api.client import RuntimeClient
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import IBMNotAuthorizedError

from pied_core.plugins import Integers, JobQueue, JobStatus, RunError, Sweep

from .errors import http_status, plain_errors, quote
from .options import IbmOptions
from .pubs import counts_of
from .service import Service

_RAN_TOO_LONG = "1305"
_LOOKS_BETWEEN_QUOTA_CHECKS = 12
_MISSING = "IBM has no such job: it was deleted, or another account submitted it"


class IbmJobs(JobQueue):
    """Finds, fetches and cancels. `instance` is the one in which jobs are looked for first."""

    def __init__(self, service: Service, options: IbmOptions, instance: str | None = None) -> None:
        self._service, self._options = service, options
        self._instance = instance or service.preferred_instances()[0]
        self._looks_while_queued = Counter[str]()
        self.limits = options.limits()
        self.gives_random_data = options.dry_run

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        raise RunError("This queue was opened without a device, so it takes no jobs.")

    def find(self, tag: str) -> list[str]:
        found: list[str] = []
        with self._calling("search for jobs"):
            for instance in self._instances():
                try:
                    found += _tagged(self._service.client(instance), tag)
                except (RequestsApiError, IBMNotAuthorizedError) as error:
                    if not self._is_out_of_reach(instance, error):
                        raise
        return list(dict.fromkeys(found))

    def status(self, job_id: str) -> JobStatus:
        with self._calling(f"report on job {job_id}"):
            if not (located := self._locate(job_id)):
                return JobStatus("missing", _MISSING)
            instance, job = located
            status = self._status_of(job["state"])
            if status.state == "queued":
                self._looks_while_queued[job_id] += 1
                if self._looks_while_queued[job_id] % _LOOKS_BETWEEN_QUOTA_CHECKS == 0:
                    self._require_quota(instance, f"job {job_id} stays in the queue")
            return status

    def counts(self, job_id: str) -> list[Integers]:
        with self._calling(f"return the results of job {job_id}"):
            if not (located := self._locate(job_id)):
                raise RunError(f"The job {job_id} is missing ({_MISSING}).")
            instance, job = located
            client, program = self._service.client(instance), job["program"]["id"]
            results = RuntimeJobV2(None, client, job_id, program, self._service).result(timeout=0)
            if results is None:
                raise RunError(f"IBM has no results for job {job_id} yet; try again later.")
            return [counts_of(result) for result in results]

    def cancel(self, job_id: str) -> None:
        with self._calling(f"cancel job {job_id}"):
            try:
                if located := self._locate(job_id):
                    self._service.client(located[0]).job_cancel(job_id)
            except RequestsApiError as error:
                if http_status(error) != 409:  # The job has ended.
                    raise

    def billed_seconds(self, job_id: str) -> float | None:
        with self._calling(f"report the usage of job {job_id}"):
            if not (located := self._locate(job_id)):
                return None
            usage = self._service.client(located[0]).job_metadata(job_id).get("usage") or {}
            # The client's own `job.usage()` gives 0 for a bill that is still pending.
            seconds = usage.get("qpu_charge_time_seconds")
            pending = seconds is None or usage.get("status", "pending") == "pending"
            return None if pending else float(seconds or 0)

    def _require_quota(self, instance: str, consequence: str) -> None:
        """The client would only warn, and the job would wait until time is added."""
        if self.gives_random_data:
            return
        if self._service.client(instance).cloud_usage().get("usage_limit_reached"):
            raise RunError(
                f"The IBM instance has used up its quota of processor time, so {consequence}. "
                "Add time on the IBM Quantum Platform, or wait until the quota is renewed."
            )

    def _instances(self) -> list[str]:
        """A run in folder format 1 names no instance, so its jobs may be in any."""
        others = [] if self._service.instance_was_named else self._service.instances()
        return list(dict.fromkeys([self._instance, *(entry["crn"] for entry in others)]))

    def _locate(self, job_id: str) -> tuple[str, dict[str, Any]] | None:
        """The instance that holds the job, and IBM's record of it."""
        for instance in self._instances():
            try:
                return instance, self._service.client(instance).job_get(job_id)
            except (RequestsApiError, IBMNotAuthorizedError) as error:
                if http_status(error) != 404 and not self._is_out_of_reach(instance, error):
                    raise
        return None

    def _is_out_of_reach(self, instance: str, error: Exception) -> bool:
        """Whether this is another instance, one that the account can see but may not use."""
        return instance != self._instance and http_status(error) in (401, 403)

    def _status_of(self, state: dict[str, Any]) -> JobStatus:
        name = str(state["status"]).upper()
        code = str(state.get("reason_code") or state.get("reasonCode") or "")
        reason = self._quote(state.get("reason") or "")
        if reason and code:
            reason += f", IBM's error {self._quote(code)}"
        match name:
            case "COMPLETED":
                return JobStatus("done")
            case "RUNNING":
                return JobStatus("running")
            case "CANCELLED - RAN TOO LONG":
                return JobStatus("timed out", reason)
            case "FAILED" | "CANCELLED" if code == _RAN_TOO_LONG:
                return JobStatus("timed out", reason)
            case "FAILED":
                return JobStatus("failed", reason)
            case "CANCELLED":
                return JobStatus("cancelled", reason)
            case "QUEUED":
                return JobStatus("queued", reason)
        # Taking an unknown state for an end would have the job submitted again.
        return JobStatus("queued", f"IBM calls it {self._quote(name)}")

    def _calling(self, action: str) -> AbstractContextManager[None]:
        return plain_errors(action, self._service.token)

    def _quote(self, text: str) -> str:
        return quote(text, self._service.token)


def _tagged(client: RuntimeClient, tag: str) -> Iterator[str]:
    """Oldest first. `QiskitRuntimeService.jobs` never returns if the count is off by one."""
    seen = 0
    while True:
        page = client.jobs_get(skip=seen, job_tags=[tag], descending=False, include_mocks=True)
        # Twins get cancelled, so a looser match by the service must not let in others' jobs.
        yield from (job["id"] for job in page["jobs"] if tag in (job.get("tags") or ()))
        seen += len(page["jobs"])
        if not page["jobs"] or seen >= page["count"]:
            return
