"""Holds requests and replies to botocore's model of the Braket service."""

import json
import re
from urllib.parse import unquote

from botocore.session import Session
from botocore.validate import ParamValidator

MODEL = Session().get_service_model("braket")
OPERATIONS = ("GetDevice", "CreateQuantumTask", "GetQuantumTask", "CancelQuantumTask")
ERROR_STATUS = {
    shape.name: shape.metadata["error"]["httpStatusCode"] for shape in MODEL.error_shapes
}


class ServiceError(Exception):
    """One of the errors that the model names, such as `ValidationException`."""

    def __init__(self, name, message):
        super().__init__(message)
        self.name = name

    def reply_to(self, operation):
        assert self.name in [shape.name for shape in operation.error_shapes]
        return ERROR_STATUS[self.name], {"__type": self.name, "message": str(self)}


def route(request):
    """The operation that a request calls and its arguments, or None if it is not Braket's."""
    for operation in map(MODEL.operation_model, OPERATIONS):
        path = re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", operation.http["requestUri"])
        if match := re.fullmatch(f"{operation.http['method']} {path}", request.line):
            in_path = {name: unquote(text) for name, text in match.groupdict().items()}
            return operation, in_path | request.query | json.loads(request.body or "{}")
    return None


def violations(value, shape):
    """How a value departs from its shape in the model."""
    report = ParamValidator().validate(value, shape)
    return [report.generate_report()] if report.has_errors() else list(_unchecked(value, shape))


def _unchecked(value, shape):
    """Botocore's own validator leaves enumerations and upper limits to the service."""
    if shape.type_name == "structure":
        for name, member in value.items():
            yield from _unchecked(member, shape.members[name])
    elif shape.type_name == "list":
        for member in value:
            yield from _unchecked(member, shape.member)
    elif shape.type_name == "string":
        if shape.enum and value not in shape.enum:
            yield f"{value!r} is not one of {shape.enum}"
        if len(value) > shape.metadata.get("max", len(value)):
            yield f"{value!r} is longer than {shape.metadata['max']} characters"
