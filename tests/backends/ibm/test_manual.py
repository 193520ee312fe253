"""The steps of docs/ibm-hardware.md, word for word, as an Open-plan account."""

import re
import shlex
from pathlib import Path

from qiskit_ibm_runtime.accounts import account, management

from support.brute_force import primes_up_to
from support.ibm_cloud import API, FREE, TOKEN
from support.ibm_devices import OPEN_PLAN_DEVICES

PAGE = (Path(__file__).parents[3] / "docs" / "ibm-hardware.md").read_text(encoding="utf-8")
STEPS = re.search(r"^## From an account to a report$(.*?)^## ", PAGE, re.M | re.S)[1]
(SAVE_ACCOUNT,) = re.findall(r"^```python.*?\n(.*?)^```", STEPS, re.M | re.S)
COMMANDS = [shlex.split(line, comments=True)[1:] for line in re.findall(r"^pied .*", STEPS, re.M)]


def test_the_steps_end_in_a_report_within_the_allowance(
    pied, cloud, commands, tmp_path, monkeypatch
):
    cloud.instances, cloud.reports_seconds = {FREE: OPEN_PLAN_DEVICES}, False
    cloud.circuits_in_a_sub_job, cloud.pending_bills = 750, 1
    for name in ("TOKEN", "INSTANCE", "URL"):
        del cloud.environment[f"QISKIT_IBM_{name}"]
    # The account is saved for the commands' processes, with the loopback server as IBM's address.
    monkeypatch.setattr(account, "IBM_QUANTUM_PLATFORM_API_URL", cloud.url + API)
    monkeypatch.setattr(management, "_DEFAULT_ACCOUNT_CONFIG_JSON_FILE", str(commands.accounts))
    exec(SAVE_ACCOUNT.replace("API-KEY", TOKEN))

    printed, billed = {}, {}
    for words in COMMANDS:
        ending = pied(" ".join(words), answer="y\n")
        assert ending.status == 0, ending.stderr
        step = " ".join(words[:2])
        printed[step], billed[step] = ending.stderr + ending.stdout, cloud.billed()

    assert billed["plan 30"] == 0 < billed["run 3"] <= 5
    assert re.search(r"Primes up to 3 .*: 2, 3\n", printed["run 3"])
    assert f"{billed['run 3'] / 60:.2f} RU" in printed["resume trial"]
    assert re.search(rf"{billed['run 3']}(\.0)? s billed", (tmp_path / "trial.html").read_text())
    assert f"has {600 - billed['run 3']} s left" in printed["run 30"]
    assert ", ".join(map(str, primes_up_to(30))) + "\n" in printed["run 30"]
    assert cloud.paid_jobs == cloud.jobs
    assert billed["run 30"] == cloud.billed() <= 160

    report = (tmp_path / "primes30.html").read_text()
    assert re.search(rf"{billed['run 30'] - billed['run 3']}(\.0)? s billed", report)
    assert cloud.jobs[-1].request["backend"] in report
