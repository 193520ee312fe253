"""The service: its tasks, its bill and its buckets."""

import json
import re
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from urllib.parse import unquote

import numpy as np
import pytest
from botocore import xform_name
from braket.schema_common import BraketSchemaBase

from aws_loopback import simulation
from aws_loopback.processors import CALIBRATED, PROGRAM_SET
from aws_loopback.results import result_files
from aws_loopback.service_model import ERROR_STATUS, ServiceError, route, violations
from support.loopback_server import LoopbackServer

ACCOUNT, KEY_ID, SECRET = "123456789012", "dummy-key-id", "dummy-secret-key"
CREATE, LOOK, FETCH = "POST /quantum-task", "GET /quantum-task/.*", "GET /amazon-braket-.*"
TASK_FEE, MOST_TASK_BYTES, MOST_IONQ_GATES = Decimal("0.30"), 5_000_000, 2000
_NEXT_STATUS = {"CREATED": "QUEUED", "QUEUED": "RUNNING", "CANCELLING": "CANCELLED"}
_IDENTITY = (
    "<GetCallerIdentityResponse><GetCallerIdentityResult>"
    f"<Account>{ACCOUNT}</Account>"
    "</GetCallerIdentityResult></GetCallerIdentityResponse>"
)


@dataclass
class Task:
    """`shots` are those of one circuit, and `samples` has the bits of each circuit that ran."""

    arn: str
    request: dict
    action: dict
    programs: list[simulation.Verbatim]
    shots: int
    status: str = "CREATED"
    samples: list[np.ndarray] = field(default_factory=list)

    @property
    def is_program_set(self):
        return "programs" in self.action

    @property
    def folder(self):
        return f"{self.request['outputS3KeyPrefix']}/{self.arn.rpartition('/')[2]}"


class AwsCloud(LoopbackServer):
    """One account with one processor. A task moves on by one state each time it is looked at.

    Attributes:
        held_at: A state, such as "QUEUED", past which no task moves.
        failures: For the number of a task, how many of its circuits run before it fails.
    """

    def __init__(self, processor):
        super().__init__()
        self.processor = processor
        self.tasks = {}
        self.buckets = {}
        self.held_at = None
        self.failures = {}
        self._random = np.random.default_rng(12)

    @contextmanager
    def serving(self):
        """Point every AWS client of this process and its forks here, and stop afterwards."""
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("BRAKET_ENDPOINT", self.url)
            patch.setenv("AWS_ENDPOINT_URL", self.url)
            patch.setenv("AWS_ACCESS_KEY_ID", KEY_ID)
            patch.setenv("AWS_SECRET_ACCESS_KEY", SECRET)
            try:
                yield self
            finally:
                self.stop()

    @property
    def target(self):
        """The keywords of `pied.run` that choose this processor."""
        return {"backend": "braket-aws", "device": self.processor.arn}

    @property
    def billed_shots(self):
        return sum(task.shots * len(task.samples) for task in self.tasks.values())

    @property
    def charged(self):
        """The dollars for the shots that ran, and the fee of each task in which any did."""
        tasks = sum(bool(task.samples) for task in self.tasks.values())
        return tasks * TASK_FEE + self.billed_shots * Decimal(str(self.processor.shot_price))

    @property
    def ordered_shots(self):
        """What will have been billed when every task has run."""
        return sum(task.request["shots"] for task in self.tasks.values())

    def refuse(self, route, error, **conditions):
        """Answer with one of the model's errors, such as `ThrottlingException`."""
        self.inject(route, ERROR_STATUS[error], headers={"x-amzn-errortype": error}, **conditions)

    def respond(self, request):
        assert f"Credential={KEY_ID}/" in request.headers["Authorization"]
        if not (call := route(request)):
            return self._other_service(request)
        operation, arguments = call
        try:
            if faults := violations(arguments, operation.input_shape):
                raise ServiceError("ValidationException", faults[0])
            reply = getattr(self, f"_{xform_name(operation.name)}")(arguments)
        except ServiceError as error:
            return error.reply_to(operation)
        assert not violations(reply, operation.output_shape)
        return operation.http["responseCode"], reply

    def _get_device(self, request):
        if request["deviceArn"] != self.processor.arn:
            raise ServiceError("ResourceNotFoundException", "No such device")
        return {
            "deviceArn": self.processor.arn,
            "deviceName": "Loopback",
            "providerName": self.processor.vendor,
            "deviceType": "QPU",
            "deviceStatus": self.processor.status,
            "deviceCapabilities": self.processor.capabilities(),
        }

    def _create_quantum_task(self, request):
        for task in self.tasks.values():
            if task.request["clientToken"] == request["clientToken"]:
                assert task.request == request, "A token was used for two different requests."
                return {"quantumTaskArn": task.arn}
        processor = self.processor
        if processor.status in ("OFFLINE", "RETIRED"):
            state = processor.status.title()
            raise ServiceError(f"Device{state}Exception", f"The device is {state.lower()}")
        action = json.loads(BraketSchemaBase.parse_raw_schema(request["action"]).json())
        sources = [program["source"] for program in action.get("programs", [action])]
        shots, left_over = divmod(request["shots"], len(sources))
        fewest, most = processor.shots_range
        complaints = {
            "No such device": request["deviceArn"] != processor.arn,
            "No such bucket": request["outputS3Bucket"] not in self.buckets,
            f"Shots must lie between {fewest} and {most}": not fewest <= shots <= most,
            "The task is larger than 5 MB": len(request["action"].encode()) > MOST_TASK_BYTES,
        }
        if "programs" in action:
            complaints |= {
                "The device takes no program sets": not processor.program_sets,
                "Too many executables": len(sources) > processor.max_executables,
                "Too many shots in all": request["shots"] > processor.max_total_shots,
                "The shots must divide evenly among the executables": left_over,
            }
        for complaint, applies in complaints.items():
            if applies:
                raise ServiceError("ValidationException", complaint)
        programs = [simulation.read(source, processor) for source in sources]
        if processor.vendor == "ionq" and max(len(p.gates) for p in programs) > MOST_IONQ_GATES:
            raise ServiceError("ValidationException", "A circuit has more than 2000 gates")
        arn = f"arn:aws:braket:eu-north-1:{ACCOUNT}:quantum-task/{len(self.tasks)}"
        self.tasks[arn] = Task(arn, request, action, programs, shots)
        return {"quantumTaskArn": arn}

    def _get_quantum_task(self, request):
        task = self._task(request)
        if task.status == "RUNNING" != self.held_at:
            self._run(task)
        elif task.status != self.held_at:
            task.status = _NEXT_STATUS.get(task.status, task.status)
        kind = PROGRAM_SET if task.is_program_set else task.action["braketSchemaHeader"]["name"]
        reason = {"failureReason": "The device lost its lock"} if task.status == "FAILED" else {}
        return reason | {
            "quantumTaskArn": task.arn,
            "status": task.status,
            "deviceArn": task.request["deviceArn"],
            "deviceParameters": "{}",
            "shots": task.request["shots"],
            "outputS3Bucket": task.request["outputS3Bucket"],
            "outputS3Directory": task.folder,
            "createdAt": CALIBRATED,
            "tags": task.request.get("tags", {}),
            "actionMetadata": {"actionType": kind, "executableCount": len(task.programs)},
        }

    def _cancel_quantum_task(self, request):
        task = self._task(request)
        if task.status in ("COMPLETED", "FAILED", "CANCELLED"):
            raise ServiceError("ConflictException", f"The task is {task.status}")
        task.status = "CANCELLING"
        return {"quantumTaskArn": task.arn, "cancellationStatus": task.status}

    def _task(self, request):
        if request["quantumTaskArn"] not in self.tasks:
            raise ServiceError("ResourceNotFoundException", "No such task")
        return self.tasks[request["quantumTaskArn"]]

    def _run(self, task):
        ran = task.programs[: self.failures.get(list(self.tasks).index(task.arn))]
        task.samples = [simulation.sample(p, self.processor, task.shots, self._random) for p in ran]
        task.status = "COMPLETED" if ran == task.programs else "FAILED"
        if ran or task.is_program_set:
            for name, content in result_files(task, self.processor.ion_trap).items():
                self.buckets[task.request["outputS3Bucket"]][f"{task.folder}/{name}"] = content

    def _other_service(self, request):
        if request.line == "POST /" and b"Action=GetCallerIdentity" in request.body:
            return 200, _IDENTITY.encode()
        method, bucket, key = re.fullmatch(r"(\w+) /([^/]+)/?(.*)", unquote(request.line)).groups()
        if method == "PUT" and not key:
            self.buckets.setdefault(bucket, {})
            return 200, None
        if key not in self.buckets.get(bucket, {}):
            return 404, b"<Error><Code>NoSuchKey</Code><Message>No such key</Message></Error>"
        return 200, self.buckets[bucket][key]
