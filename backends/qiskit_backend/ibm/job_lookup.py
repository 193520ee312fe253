"""Find, fetch and cancel IBM jobs. No device is needed, so this works after one is retired."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any

from qiskit_ibm_runtime import RuntimeJobV2
from qiskit_ibm_runtime.api.client import RuntimeClient
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import IBMNotAuthorizedError

from pied_core.plugins import Bill, Integers, JobQueue, JobStatus, RunError, Sweep

from .billing import USUAL_SECONDS_A_UNIT, bill_of, seconds_left
from .client import IbmService
from .client_errors import http_status, plain_errors, quote
from .processor_options import IbmOptions
from .pubs import counts_of

_RAN_TOO_LONG = "1305"
_POLLS_BETWEEN_QUOTA_CHECKS = 12
_MISSING = "IBM has no such job: it was deleted, or another account submitted it"


class IbmJobs(JobQueue):
    """A queue that finds, fetches and cancels jobs, but submits none.

    Args:
        service: The account's service.
        options: The run's options.
        instance: The CRN of the instance to search first. By default, the preferred one.
    """

    def __init__(
        self, service: IbmService, options: IbmOptions, instance: str | None = None
    ) -> None:
        self._service, self._options = service, options
        self._instance = instance or service.preferred_instances()[0]
        self._polls_while_queued = Counter[str]()
        self._seconds_a_unit = USUAL_SECONDS_A_UNIT
        self.limits = options.limits(None)
        self.gives_random_data = options.dry_run

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        raise RunError("This queue was opened without a device, so it cannot submit jobs.")

    def find(self, tag: str) -> list[str]:
        found: list[str] = []
        with self._calling("search for jobs"):
            for instance in self._instances():
                try:
                    found += _tagged(self._service.client(instance), tag)
                except (RequestsApiError, IBMNotAuthorizedError) as error:
                    if not self._is_forbidden(instance, error):
                        raise
        return list(dict.fromkeys(found))

    def status(self, job_id: str) -> JobStatus:
        with self._calling(f"report on job {job_id}"):
            if not (located := self._locate(job_id)):
                return JobStatus("missing", _MISSING)
            instance, job = located
            status = self._status_of(job["state"])
            if status.state == "queued":
                self._polls_while_queued[job_id] += 1
                if self._polls_while_queued[job_id] % _POLLS_BETWEEN_QUOTA_CHECKS == 0:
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

    def read_bill(self, job_id: str) -> Bill | None:
        with self._calling(f"report the usage of job {job_id}"):
            if not (located := self._locate(job_id)):
                return None
            metrics = self._service.client(located[0]).job_metadata(job_id)
            bill = bill_of(metrics.get("usage") or {}, self._seconds_a_unit)
        if bill and bill.seconds and bill.amount:
            self._seconds_a_unit = bill.seconds / bill.amount
        return bill

    def billed_seconds(self, job_id: str) -> float | None:
        bill = self.read_bill(job_id)
        return bill.seconds if bill else None

    def _require_quota(self, instance: str, consequence: str) -> None:
        """Raise `RunError` if the quota is used up. The client would warn and let jobs wait."""
        if self.gives_random_data:
            return
        if seconds_left(self._service.usage_of(instance), self._seconds_a_unit) == 0:
            raise RunError(
                f"The IBM instance has used up its quota of processor time, so {consequence}. "
                "Add time on the IBM Quantum Platform, or wait until the quota is renewed."
            )

    def _instances(self) -> list[str]:
        """Return the CRNs of the instances in which to look for a job.

        If no instance was named, as in a run folder of format 1, all the account's are searched.
        """
        others = [] if self._service.instance_was_named else self._service.instances()
        return list(dict.fromkeys([self._instance, *(entry["crn"] for entry in others)]))

    def _locate(self, job_id: str) -> tuple[str, dict[str, Any]] | None:
        """Return the job's instance and IBM's record of the job, or None if it is not found."""
        for instance in self._instances():
            try:
                return instance, self._service.client(instance).job_get(job_id)
            except (RequestsApiError, IBMNotAuthorizedError) as error:
                if http_status(error) != 404 and not self._is_forbidden(instance, error):
                    raise
        return None

    def _is_forbidden(self, instance: str, error: Exception) -> bool:
        """Return whether access was denied to an instance other than the run's own."""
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
        # An unknown state counts as queued. If it counted as ended, the job would be bought again.
        return JobStatus("queued", f"IBM calls it {self._quote(name)}")

    def _calling(self, action: str) -> AbstractContextManager[None]:
        return plain_errors(action, self._service.token)

    def _quote(self, text: str) -> str:
        return quote(text, self._service.token)


def _tagged(client: RuntimeClient, tag: str) -> Iterator[str]:
    """Yield the ids of the jobs with this tag, oldest first.

    `QiskitRuntimeService.jobs` is not used, because it loops for ever if IBM's count is wrong.
    """
    seen = 0
    while True:
        page = client.jobs_get(skip=seen, job_tags=[tag], descending=False, include_mocks=True)
        # Duplicates of a job are cancelled, so check the tag here in case IBM matches loosely.
        yield from (job["id"] for job in page["jobs"] if tag in (job.get("tags") or ()))
        seen += len(page["jobs"])
        if not page["jobs"] or seen >= page["count"]:
            return
