"""Price jobs, check them against the budget and the quota, and write the question to the user."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pied_core.devices import DeviceProgram
from pied_core.errors import InputError
from pied_core.execution.paid.job_history import Order
from pied_core.execution.paid.job_packing import Job
from pied_core.execution.paid.spending import Spending
from pied_core.model.budget import Budget
from pied_core.planning.compilation import CompiledRun
from pied_core.planning.jobs import Workload
from pied_core.plugins import Account, JobQueue
from pied_core.plugins.queue import defines, patiently

# If the budget allows, a cap is 15% plus 2 s above the tightest one. Only the time that is used is
# billed, so a loose cap costs nothing, while a job that reaches its cap is lost.
_ROOMY_RATIO = 1.15
_ROOMY_SECONDS = 2


class DoesNotFitError(InputError):
    """Raised, before anything is submitted, when jobs exceed the budget or the account's quota."""


@dataclass(frozen=True)
class Quote:
    """The terms on which each job would be bought, and the question that describes them."""

    orders: dict[Job, Order]
    text: str


def quote(
    jobs: Sequence[Job],
    compiled: CompiledRun,
    queue: JobQueue,
    spent: Spending,
    queued_seconds: float = 0.0,
) -> Quote:
    """Price some jobs, or raise `DoesNotFitError` if the budget or the quota is too small.

    Args:
        jobs: The jobs to buy.
        compiled: The run's manifest and circuits.
        queue: The queue that would take them.
        spent: What the run's earlier jobs have cost.
        queued_seconds: The processor time that the run's unfinished jobs still need.
    """
    budget, calibrated = compiled.manifest.experiment.budget, None
    for program in compiled.programs:
        if isinstance(program, DeviceProgram):
            program.require_working()
            calibrated = program.device.calibration_date
    account = patiently(queue.describe_account, queue.limits.poll_interval)
    calibrated = account.calibrated or calibrated
    estimates = [job.estimate(compiled.manifest, queue.limits) for job in jobs]
    total, free = sum(estimates, Workload()), queue.gives_random_data
    caps = _caps(estimates, queue, spent, None if free else budget)
    sentences = [
        _price(total, caps, str(compiled.manifest.target.origin)),
        "This is a dry run, which is not billed and decides nothing." * free,
        _payer(account),
        _device(account.device_state, calibrated, spent),
        account.remark,
    ]
    text = " ".join(filter(None, sentences))
    if not free:
        _require_quota(total, account, queued_seconds, text)
        if budget:
            _require_budget(total, caps, spent, budget, text)
            text += f" {_rounds_to_come(spent, budget)}"
    orders = {
        job: Order(
            shots=estimate.shots,
            seconds=estimate.seconds,
            cap=caps[place] if caps else None,
            account=_account_name(account) or None,
            calibrated=calibrated,
            blind=not (queue.tag_is_token or defines(queue, "find")),
            dry_run=free,
        )
        for place, (job, estimate) in enumerate(zip(jobs, estimates, strict=True))
    }
    return Quote(orders, text)


def _caps(
    estimates: Sequence[Workload], queue: JobQueue, spent: Spending, budget: Budget | None
) -> list[int]:
    """Return the processor time after which the service stops each job, if it can do that."""
    needs = [estimate.seconds for estimate in estimates if estimate.seconds is not None]
    if len(needs) < len(estimates) or not defines(queue, "submit_capped"):
        return []
    tight = [math.ceil(spent.least_cap_ratio * need) for need in needs]
    room = [math.ceil((_ROOMY_RATIO - 1) * cap) + _ROOMY_SECONDS for cap in tight]
    granted = 1.0
    if budget and budget.unit == "seconds":
        granted = min(max((spent.unspent(budget) - sum(tight)) / sum(room), 0), 1)
    return [
        int(min(cap + granted * more, queue.limits.max_seconds))
        for cap, more in zip(tight, room, strict=True)
    ]


def _require_quota(total: Workload, account: Account, queued_seconds: float, text: str) -> None:
    left = account.seconds_left
    if left is not None and (total.seconds or 0) + queued_seconds > left:
        queued = f" Jobs already queued need {math.ceil(queued_seconds)} s." * bool(queued_seconds)
        raise DoesNotFitError(
            f"The jobs need more processor time than is left, so they were not submitted. {text}"
            f"{queued} Add time, lower N, or let --budget fit a new run to what is left."
        )


def _require_budget(
    total: Workload, caps: Sequence[int], spent: Spending, budget: Budget, text: str
) -> None:
    need = total.shots if budget.unit == "shots" else sum(caps) or total.seconds
    assert need is not None, "a budget in seconds is refused on a device that states no times"
    if need > (left := spent.unspent(budget)):
        raise DoesNotFitError(
            f"The budget of {budget} has {math.floor(left)} left and the jobs may take "
            f"{math.ceil(need)}, so they were not submitted. {text} Raise --budget to go on."
        )


def _rounds_to_come(spent: Spending, budget: Budget) -> str:
    """Return the sentence that says that a yes also buys the budget's later rounds."""
    left = spent.unspent(budget)
    rest = f", of which {math.floor(left)} are left" * (left < budget.amount)
    return f"More rounds follow until all is decided, within a budget of {budget} in all{rest}."


def _price(total: Workload, caps: Sequence[int], origin: str) -> str:
    time = "" if total.seconds is None else f", about {math.ceil(total.seconds)} s of QPU time"
    capped = f", capped at {sum(caps)} s" if caps else ""
    jobs = f"{total.jobs} job{'s' * (total.jobs != 1)}"
    return f"{jobs} on {origin}: {total.shots} shots{time}{capped}."


def _account_name(account: Account) -> str:
    plan = f"(plan: {account.plan})" if account.plan else ""
    return f"{account.name or 'the account'} {plan}".strip() if account.name or plan else ""


def _payer(account: Account) -> str:
    name = _account_name(account)
    if account.seconds_left is None:
        return f"Jobs are billed to {name}." if name else ""
    left = math.floor(account.seconds_left)
    return f"Jobs are billed to {name or 'the account'}, which has {left} s left."


def _device(state: str, calibrated: str | None, spent: Spending) -> str:
    sentences = [f"The device is {state}."] if state else []
    if calibrated and spent.calibrations and calibrated != spent.calibrations[-1]:
        sentences.append(f"It was calibrated again on {calibrated}, after the run's earlier jobs.")
    return " ".join(sentences)
