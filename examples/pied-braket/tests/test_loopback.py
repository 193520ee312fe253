"""The server refuses what Braket would refuse, or the other tests would show little."""

import boto3
import pytest
from botocore.exceptions import ClientError
from braket.ir.openqasm import Program, ProgramSet


def program(gates):
    header = "OPENQASM 3.0;\nbit[1] b;\n#pragma braket verbatim\n"
    return Program(source=header + f"box{{\n{gates}\n}}\nb[0] = measure $1;")


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"action": program("h $1;").json()}, "not a native gate"),
        ({"action": program("cz $1, $3;").json()}, "not coupled"),
        ({"action": program("prx(1, 0) $0;").json()}, "no qubits"),
        ({"action": ProgramSet(programs=3 * [program("cz $1, $2;")]).json()}, "divide evenly"),
        ({"action": program(400_000 * "prx(1, 0) $1;\n").json()}, "larger than 5 MB"),
        ({"shots": 20_001}, "must lie between"),
        ({"clientToken": 65 * "x"}, "longer than 64"),
        ({"outputS3Bucket": "other"}, "No such bucket"),
    ],
)
def test_a_bad_task_is_refused(cloud, changes, complaint):
    cloud.buckets["mine"] = {}
    good = {
        "action": program("cz $1, $2;").json(),
        "deviceArn": cloud.processor.arn,
        "shots": 10,
        "outputS3Bucket": "mine",
        "outputS3KeyPrefix": "tasks",
    }
    client = boto3.client("braket", region_name="eu-north-1", endpoint_url=cloud.url)
    client.create_quantum_task(**good)
    with pytest.raises(ClientError, match=f"ValidationException.*{complaint}"):
        client.create_quantum_task(**good | changes)
    assert len(cloud.tasks) == 1
