"""Amazon Braket's processors as a backend of PIED. Importing this package imports no SDK."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from pied_braket_aws.description import describe
from pied_core.devices import Device, DeviceBackend
from pied_core.plugins import BackendOptions, InputError, Register, hookimpl

if TYPE_CHECKING:
    from pied_braket_aws.queue import TaskQueue


class AwsBackend(DeviceBackend):
    name = "braket-aws"
    requires = ("braket",)
    abilities = frozenset({"folding", "remote"})

    class Options(BackendOptions):
        bucket: str | None = None  # The S3 bucket for results. By default Braket's SDK makes one.

    def choose_device(self, requested: str | None) -> str:
        if not (requested and re.fullmatch(r"arn:aws:braket:[a-z\d-]+::device/qpu/\S+", requested)):
            raise InputError("Give --device a processor's ARN, or simulate with --backend braket.")
        return requested

    def description(self) -> Device:
        return describe(self.queue().properties)

    def queue(self) -> "TaskQueue":
        return self.queue_without_device(self.device, dict(self.options)).with_device()

    @classmethod
    def queue_without_device(cls, device: str | None, options: Mapping[str, object]) -> "TaskQueue":
        from pied_braket_aws.queue import TaskQueue

        return TaskQueue(str(device), options.get("bucket"))


@hookimpl
def pied_register_backends(register: Register) -> None:
    register(AwsBackend)
