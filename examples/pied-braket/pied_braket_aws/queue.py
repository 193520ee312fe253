"""Submit PIED's jobs as Braket's quantum tasks, and fetch their results."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

import boto3
from botocore import exceptions as aws_errors
from botocore.config import Config
from braket.aws import AwsQuantumTask, AwsSession
from braket.ir.openqasm import Program, ProgramSet

from pied_braket_aws.description import job_limits
from pied_braket_aws.verbatim import write_program
from pied_core import plugins
from pied_core.plugins import Account, JobLimits, JobQueue, JobStatus, RunError, TransientError

# botocore must not retry. The core does, and needs to see each failure to know what was bought.
_ONE_TRY = Config(retries={"total_max_attempts": 1})
_STATES: dict[str, plugins.JobState]
_STATES = {"RUNNING": "running", "COMPLETED": "done", "FAILED": "failed", "CANCELLED": "cancelled"}
_LOST = (aws_errors.ConnectionError, aws_errors.HTTPClientError, aws_errors.IncompleteReadError)


class TaskQueue(JobQueue):
    tag_is_token = True

    def __init__(self, arn: str, bucket: object) -> None:
        self._arn, self.limits = arn, JobLimits()
        with _translated_errors():
            account = boto3.Session(region_name=arn.split(":")[3])
            self._aws = AwsSession(account, config=_ONE_TRY, default_bucket=bucket)

    def with_device(self) -> Self:
        """Fetch the processor's properties and set the job limits. Only submitting needs them."""
        fetch = _translated_errors()(self._aws.get_device)
        device = plugins.patiently(lambda: fetch(self._arn), self.limits.poll_interval)
        self.properties = device | json.loads(device["deviceCapabilities"])
        self.limits = job_limits(self.properties)
        return self

    def describe_account(self) -> Account:
        with _translated_errors():
            name = f"the AWS account {self._aws.account_id}"
        listed = self.properties["service"]["executionWindows"]
        windows = [(w["executionDay"], w["windowStartHour"], w["windowEndHour"]) for w in listed]
        state = plugins.state_with_hours(self.properties["deviceStatus"].lower(), windows)
        return Account(name, device_state=state)

    def submit(self, sweeps: Sequence[plugins.Sweep], shots: int, tag: str) -> str:
        listings = [sweep.program.listing.at(t) for sweep in sweeps for t in sweep.times]
        programs = [Program(source=write_program(each, self.properties)) for each in listings]
        with _translated_errors():  # `AwsDevice.run` would generate a new token at each call.
            arn: str = self._aws.create_quantum_task(
                clientToken=tag,
                deviceArn=self._arn,
                action=(ProgramSet(programs=programs) if programs[1:] else programs[0]).json(),
                shots=shots * len(programs),
                outputS3Bucket=self._aws.default_bucket(),
                outputS3KeyPrefix="pied",
            )
        return arn

    def status(self, job_id: str) -> JobStatus:
        with _translated_errors(ignored="ResourceNotFoundException"):
            task = self._aws.get_quantum_task(job_id)
            return JobStatus(_STATES.get(task["status"], "queued"), task.get("failureReason", ""))
        return JobStatus("missing")

    def counts(self, job_id: str, ignored: str = "") -> list[dict[str, int]]:
        with _translated_errors(ignored):
            if hasattr(result := AwsQuantumTask(job_id, self._aws).result(), "entries"):
                return [_count(each.entries[0], each.program.source) for each in result.entries]
            return [_count(result, result.additional_metadata.action.source)] if result else []
        return []

    def salvage(self, job_id: str) -> list[dict[str, int]] | None:
        """Return the counts of the circuits that ran, and were billed, before a task failed."""
        return self.counts(job_id, ignored="NoSuchKey") or None

    def cancel(self, job_id: str) -> None:
        with _translated_errors(ignored="ConflictException"):  # The task has already ended.
            self._aws.cancel_quantum_task(job_id)


def _count(result: Any, source: str) -> dict[str, int]:
    """Return the counts by bit string, with the bits in the order that the program measures."""
    if not hasattr(result, "measurements"):
        return {}
    columns = [result.measured_qubits.index(int(q)) for q in re.findall(r"measure \$(\d+)", source)]
    return Counter("".join(map(str, bits)) for bits in result.measurements[:, columns].tolist())


@contextmanager
def _translated_errors(ignored: str = "") -> Iterator[None]:
    try:
        yield
    except aws_errors.ClientError as error:
        status = error.response["ResponseMetadata"]["HTTPStatusCode"]
        if status == 429 or status >= 500:
            raise TransientError(f"{error}.", 0 if status == 429 else None) from error
        if error.response["Error"]["Code"] != ignored:
            raise RunError(f"{error}.") from error
    except (*_LOST, KeyError, ValueError) as error:  # A garbled reply raises the last two.
        raise TransientError(f"AWS gave no usable reply: {error}.") from error
    except aws_errors.BotoCoreError as error:
        raise RunError(f"{error}. Set up your AWS account, as with `aws configure`.") from error
