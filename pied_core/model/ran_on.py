"""Whether data came from a processor, a simulation or a file, and the words that say so."""

import re
from typing import Literal

RanOn = Literal["processor", "simulation", "unknown"]

# A simulator in the cloud is paid work, as a processor is, so only its name tells them apart.
_SIMULATOR_NAME = re.compile(
    r"simulat|emulat|fake|mock|(?<![a-z0-9])(sim|sv1|dm1|tn1|qvm|h\d-\d(le|e|sc))(?![a-z0-9])",
    re.IGNORECASE,
)
_TAGS: dict[RanOn, str] = {
    "processor": "processor",
    "simulation": "simulated",
    "unknown": "origin unknown",
}


def paid_work_ran_on(name: str) -> RanOn:
    """Tell from a paid device's name whether it is a processor or a simulator in the cloud.

    >>> paid_work_ran_on("qiskit:ibm_fez"), paid_work_ran_on("pennylane:ionq.simulator")
    ('processor', 'simulation')
    """
    return "simulation" if _SIMULATOR_NAME.search(name) else "processor"


def tagged(name: str, ran_on: RanOn) -> str:
    """Add "(processor)", "(simulated)" or "(origin unknown)" to a name, for a title or a table.

    >>> tagged("qiskit:fake_fez", "simulation")
    'qiskit:fake_fez (simulated)'
    """
    return f"{name} ({_TAGS[ran_on]})"
