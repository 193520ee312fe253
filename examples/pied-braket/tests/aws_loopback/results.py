"""A task's results, as the files in S3 that Braket's SDK reads."""

from collections import Counter
from itertools import zip_longest

from aws_loopback.processors import CALIBRATED

_FAILURE = {"failureReason": "The device lost its lock", "retryable": True, "category": "DEVICE"}


def result_files(task, as_probabilities):
    """The files by their names in the task's folder."""
    readings = [
        bits if bits is None else _reading(program, bits, as_probabilities)
        for program, bits in zip_longest(task.programs, task.samples)
    ]
    about = {"id": task.arn, "deviceId": task.request["deviceArn"], "createdAt": CALIBRATED[:19]}
    if not task.is_program_set:
        result = readings[0] | {
            "taskMetadata": _schema("task_metadata") | about | {"shots": task.shots},
            "additionalMetadata": {"action": task.action},
        }
        return {"results.json": _schema("gate_model_task_result") | result}

    failures = readings.count(None)
    files = {
        "results.json": _schema("program_set_task_result")
        | {
            "programResults": [f"programs/{index}/results.json" for index in range(len(readings))],
            "taskMetadata": "metadata.json",
            "s3Location": [task.request["outputS3Bucket"], task.folder],
        },
        "metadata.json": _schema("program_set_task_metadata")
        | about
        | {
            "requestedShots": task.shots * len(readings),
            "successfulShots": task.shots * (len(readings) - failures),
            "totalFailedExecutables": failures,
            "programMetadata": [{"executables": [{} if each else _FAILURE]} for each in readings],
        },
    }
    for index, reading in enumerate(readings):
        kind = "program_set_executable_" + ("result" if reading else "failure")
        outcome = reading or {"failureMetadata": _FAILURE}
        files[f"programs/{index}/executables/0.json"] = _schema(kind) | {"inputsIndex": 0} | outcome
        files[f"programs/{index}/source.json"] = task.action["programs"][index]
        files[f"programs/{index}/results.json"] = _schema("program_result") | {
            "executableResults": ["executables/0.json"],
            "source": "source.json",
            "additionalMetadata": {},
        }
    return files


def _reading(program, bits, as_probabilities):
    # The columns need not follow the program's order, so a client must read `measuredQubits`.
    reading = {"measuredQubits": sorted(program.measured)}
    if not as_probabilities:
        return reading | {"measurements": bits.tolist()}
    counts = Counter("".join(map(str, row)) for row in bits.tolist())
    return reading | {"measurementProbabilities": {k: n / len(bits) for k, n in counts.items()}}


def _schema(name):
    return {"braketSchemaHeader": {"name": f"braket.task_result.{name}", "version": "1"}}
