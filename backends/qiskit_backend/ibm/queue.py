"""IBM's job queue, through qiskit-ibm-runtime's Sampler."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from qiskit_ibm_runtime import IBMBackend, Sampler
from qiskit_ibm_runtime.api.client import RuntimeClient
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import IBMInputValueError, IBMNotAuthorizedError

from pied_core.plugins import Integers, JobLimits, JobQueue, JobStatus, RunError, Sweep

from .errors import http_status, plain_errors, quote
from .pubs import TWIRLING_EXCESS, count_outcomes, twirling_options, valid_pub
from .service import instance_clients

# From IBM's documentation. No device reports these, and the client enforces none.
LIMITS = JobLimits(
    max_executions=10**7, max_seconds=3 * 3600, overhead_seconds=2.0, submit_interval=60 / 5
)

_RAN_TOO_LONG = "1305"
_LOOKS_BETWEEN_QUOTA_CHECKS = 12


class IbmQueue(JobQueue):
    """The jobs of a device from `open_ibm_device`."""

    def __init__(self, device: IBMBackend, *, decoupling: bool, twirling: bool) -> None:
        self._device = device
        self._decoupling = decoupling
        self._twirling = twirling
        self._clients = instance_clients(device)
        self._looks_while_queued = Counter[str]()
        self.limits = LIMITS
        if twirling:
            self.limits = replace(
                LIMITS, max_executions=int(LIMITS.max_executions / TWIRLING_EXCESS)
            )

    def submit(self, sweeps: Sequence[Sweep], shots: int, tag: str) -> str:
        executions = shots * sum(len(sweep.times) for sweep in sweeps)
        if executions > self.limits.max_executions:
            raise RunError(
                f"A job of {executions} shots is over IBM's limit of "
                f"{self.limits.max_executions}; split it."
            )
        with self._calling("submit the job"):
            try:
                pubs = [valid_pub(sweep, self._device) for sweep in sweeps]
            except (IBMInputValueError, ValueError) as error:
                # The first sentence names the gate; a long history of IBM's rules follows.
                fault = self._quote(getattr(error, "message", str(error)).split(". ")[0])
                raise RunError(
                    f"The circuit cannot run on {self._device.name}, so it was not submitted "
                    f"({fault}). If the device has changed, start a new run."
                ) from None
            self._require_quota("nothing more was submitted")
            sampler = Sampler(self._device, self._sampler_options(shots, tag))
            return str(sampler.run(pubs, shots=shots).job_id())

    def find(self, tag: str) -> list[str]:
        # Every instance is searched: an earlier process may have been given another one.
        found: list[str] = []
        with self._calling("search for jobs"):
            for client in self._clients:
                try:
                    found += _tagged(client, tag)
                except (RequestsApiError, IBMNotAuthorizedError) as error:
                    if not self._is_out_of_reach(client, error):
                        raise
        return list(dict.fromkeys(found))

    def status(self, job_id: str) -> JobStatus:
        with self._calling(f"report on job {job_id}"):
            _, job = self._locate(job_id)
            status = self._status_of(job["state"])
            if status.state == "queued":
                self._looks_while_queued[job_id] += 1
                if self._looks_while_queued[job_id] % _LOOKS_BETWEEN_QUOTA_CHECKS == 0:
                    self._require_quota(f"job {job_id} stays in the queue")
            return status

    def counts(self, job_id: str) -> list[Integers]:
        with self._calling(f"return the results of job {job_id}"):
            results = self._device.service.job(job_id).result(timeout=0)
            if results is None:
                raise RunError(f"IBM has no results for job {job_id} yet; try again later.")
            return [count_outcomes(*result.data.values()) for result in results]

    def cancel(self, job_id: str) -> None:
        with self._calling(f"cancel job {job_id}"):
            client, _ = self._locate(job_id)
            try:
                client.job_cancel(job_id)
            except RequestsApiError as error:
                if http_status(error) != 409:  # The job has ended.
                    raise

    def _sampler_options(self, shots: int, tag: str) -> dict[str, Any]:
        options: dict[str, Any] = {"environment": {"job_tags": [tag]}}
        if self._decoupling:
            options["dynamical_decoupling"] = {
                "enable": True,
                "sequence_type": "XY4",
                "skip_reset_qubits": True,  # Or every qubit of the device gets pulses.
            }
        if self._twirling:
            options["twirling"] = twirling_options(shots, "rzz" in self._device.target)
        return options

    def _require_quota(self, consequence: str) -> None:
        """The client would only warn, and the job would wait until time is added."""
        if self._clients[0].cloud_usage().get("usage_limit_reached"):
            raise RunError(
                f"The IBM instance has used up its quota of processor time, so {consequence}. "
                "Add time on the IBM Quantum Platform, or wait until the quota is renewed."
            )

    def _locate(self, job_id: str) -> tuple[RuntimeClient, dict[str, Any]]:
        for client in self._clients:
            try:
                return client, client.job_get(job_id)
            except (RequestsApiError, IBMNotAuthorizedError) as error:
                if http_status(error) != 404 and not self._is_out_of_reach(client, error):
                    raise
        raise RunError(
            f"IBM has no job {job_id} in this account. Use the account and the instance that "
            "submitted it."
        )

    def _is_out_of_reach(self, client: RuntimeClient, error: Exception) -> bool:
        """Whether this is another instance, one that the account can see but may not use."""
        return client is not self._clients[0] and http_status(error) in (401, 403)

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
        return plain_errors(action, self._token)

    def _quote(self, text: str) -> str:
        return quote(text, self._token)

    @property
    def _token(self) -> str:
        return str(self._device.service.active_account()["token"])


def _tagged(client: RuntimeClient, tag: str) -> Iterator[str]:
    """Oldest first. `QiskitRuntimeService.jobs` never returns if the count is off by one."""
    seen = 0
    while True:
        page = client.jobs_get(skip=seen, job_tags=[tag], descending=False)
        # Twins get cancelled, so a looser match by the service must not let in others' jobs.
        yield from (job["id"] for job in page["jobs"] if tag in (job.get("tags") or ()))
        seen += len(page["jobs"])
        if not page["jobs"] or seen >= page["count"]:
            return
