"""Price jobs, check them against the budget and the quota, and write the confirmation prompt."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pied_core.devices import DeviceProgram
from pied_core.execution.paid.job_history import Order
from pied_core.execution.paid.job_packing import DoesNotFitError, Job
from pied_core.execution.paid.spending import Spending
from pied_core.model.budget import Budget
from pied_core.model.money import NO_PRICE
from pied_core.planning.compilation import CompiledRun
from pied_core.planning.jobs import JobTerms, Workload
from pied_core.plugins import Account, JobLimits, JobQueue
from pied_core.plugins.queue import defines, patiently

# A job's cap is the limit on its processor time. If the budget allows, the cap is 15% above the
# time that is reserved for the job. Only the time that is used is billed, so a loose cap costs
# nothing, while a job that reaches its cap is lost.
_ROOM = 0.15
# Jobs that are submitted as one batch fill at most this fraction of the batch's wall time. The
# service needs the rest to compile and load them, which it does not bill.
_SHARE_OF_A_BATCH = 0.5


@dataclass(frozen=True)
class Quote:
    """Some jobs with their prices, ready for the user to agree to.

    Attributes:
        orders: The terms on which each job would be bought.
        batches: The jobs, in the groups that are submitted together.
        text: The confirmation prompt, which describes the jobs and their cost.
    """

    orders: dict[Job, Order]
    batches: list[list[Job]]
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
    manifest, terms, free = compiled.manifest, compiled.terms, queue.gives_random_data
    budget, calibrated = None if free else manifest.experiment.budget, None
    for program in compiled.programs:
        if isinstance(program, DeviceProgram):
            program.require_working()
            calibrated = program.device.calibration_date
    account = patiently(queue.describe_account, queue.limits.poll_interval)
    calibrated = account.calibrated or calibrated
    estimates = [job.estimate(manifest, terms) for job in jobs]
    total, allowed = sum(estimates, Workload()), _time_allowed(estimates, compiled, spent, budget)
    caps = [int(seconds) for seconds in allowed] if terms.capped and total.seconds else []
    sentences = [
        _describe_work(total, caps, str(manifest.target.origin)),
        "This is a dry run, which is not billed and decides nothing." * free,
        _describe_price(total, caps) * (not free),
        _describe_payer(account),
        _describe_device(account.device_state, calibrated, spent),
        account.remark,
    ]
    text = " ".join(filter(None, sentences))
    if total.seconds is not None and not free:
        _require_quota(spent.pace.expected(total, "seconds"), account, queued_seconds, text)
    if budget:
        need = spent.pace.reserved(total, terms, budget.unit, sum(allowed))
        _require_budget(need, spent, budget, text)
        text += f" {_describe_later_rounds(total, compiled, spent, budget)}"
    orders = {
        job: Order(
            shots=estimate.shots,
            seconds=estimate.seconds,
            cap=caps[place] if caps else None,
            prices=terms.limits.prices,
            bills=terms.bills,
            account=_account_name(account) or None,
            calibrated=calibrated,
            blind=not (queue.tag_is_token or defines(queue, "find")),
            dry_run=free,
        )
        for place, (job, estimate) in enumerate(zip(jobs, estimates, strict=True))
    }
    batches = _batches(dict(zip(jobs, allowed, strict=True)), terms.limits, account)
    return Quote(orders, batches, text)


def _time_allowed(
    estimates: Sequence[Workload], compiled: CompiledRun, spent: Spending, budget: Budget | None
) -> list[float]:
    """Return the processor time that is set aside for each job.

    If the service takes a time limit for each job, this time is the job's limit.
    """
    terms, pace, total = compiled.terms, spent.pace, sum(estimates, Workload())
    least = [pace.reserved_seconds(estimate, terms) or 0 for estimate in estimates]
    most = [math.ceil((1 + _ROOM) * seconds) for seconds in least] if terms.capped else least
    if budget and compiled.manifest.experiment.rounds[-1].twirl is None:
        # Folder format 2 sized its rounds for a tight margin, and they must still fit their budget.
        tight = JobTerms(JobLimits(), capped=terms.capped)
        least = [pace.once_shown().reserved_seconds(each, tight) or 0 for each in estimates]
    least, granted = [int(seconds) for seconds in least] if terms.capped else least, 1.0
    if budget:
        low, high = (pace.reserved(total, terms, budget.unit, sum(each)) for each in (least, most))
        if high > (left := spent.left(budget)):
            granted = (left - low) / (high - low) if left > low else 0
    allowed = [low + granted * (high - low) for low, high in zip(least, most, strict=True)]
    return (
        [int(min(each, terms.limits.max_seconds)) for each in allowed] if terms.capped else allowed
    )


def _batches(allowed: dict[Job, float], limits: JobLimits, account: Account) -> list[list[Job]]:
    """Group the jobs so that each group ends well before the service would close its batch."""
    batches: list[list[Job]] = [[]]
    room = most = _SHARE_OF_A_BATCH * (account.batch_seconds or math.inf)
    for job, seconds in allowed.items():
        wall_seconds = seconds + limits.submit_interval
        if wall_seconds > room and batches[-1]:
            batches.append([])
            room = most
        batches[-1].append(job)
        room -= wall_seconds
    return batches


def _require_quota(seconds: float, account: Account, queued_seconds: float, text: str) -> None:
    left = account.seconds_left
    if left is not None and seconds + queued_seconds > left:
        queued = f" Jobs already queued need {math.ceil(queued_seconds)} s." * bool(queued_seconds)
        raise DoesNotFitError(
            "The jobs need more processor time than the account has left, so they were not "
            f"submitted. {text}{queued} Add time, lower N, or give a new run a --budget that fits."
        )


def _require_budget(need: float, spent: Spending, budget: Budget, text: str) -> None:
    left = spent.left(budget)
    # The planner summed the same amounts in another order, so the last digits can differ.
    if need > left and not math.isclose(need, left, rel_tol=1e-9, abs_tol=1e-8):
        raise DoesNotFitError(
            f"The budget of {budget} has {_rounded(left, budget)} left and the jobs may take "
            f"{_rounded(need, budget)}, so they were not submitted. {text} Raise --budget to go on."
        )


def _describe_later_rounds(
    total: Workload, compiled: CompiledRun, spent: Spending, budget: Budget
) -> str:
    """Return the part of the prompt which says that a yes also buys later rounds of shots."""
    left = spent.left(budget)
    rest = f", of which {_rounded(left, budget)} are left" * (left < budget.amount)
    words = f"More rounds follow until all is decided, within a budget of {budget} in all{rest}."
    if total.price_is_positive and budget.unit in ("seconds", "shots"):
        left -= spent.pace.expected(total, budget.unit)
        later = compiled.round_planner().later_rounds(left, spent.pace.once_shown())
        price = (total + later).price
        words += f" If all of it is needed, these jobs and the later ones cost about {price}."
    return words


def _rounded(amount: float, budget: Budget) -> str:
    return f"{amount:.0f}" if budget.unit == "shots" else f"{amount:.2f}"


def _describe_work(total: Workload, caps: Sequence[int], origin: str) -> str:
    time = "" if total.seconds is None else f", about {math.ceil(total.seconds)} s of QPU time"
    capped = f", capped at {sum(caps)} s" if caps else ""
    jobs = f"{total.jobs} job{'s' * (total.jobs != 1)}"
    return f"{jobs} on {origin}: {total.shots} shots{time}{capped}."


def _describe_price(total: Workload, caps: Sequence[int]) -> str:
    if not (total.price and total.prices):
        return f"The price is {NO_PRICE}."
    if not total.prices.second:
        return f"The total price is {total.price}."
    at_caps = f", and at most {replace(total, seconds=sum(caps)).price}" if caps else ""
    return f"The total price is about {total.price}{at_caps}."


def _account_name(account: Account) -> str:
    plan = f"(plan: {account.plan})" if account.plan else ""
    return f"{account.name or 'the account'} {plan}".strip() if account.name or plan else ""


def _describe_payer(account: Account) -> str:
    name = _account_name(account)
    if account.seconds_left is None:
        return f"Jobs are billed to {name}." if name else ""
    left = math.floor(account.seconds_left)
    return f"Jobs are billed to {name or 'the account'}, which has {left} s left."


def _describe_device(state: str, calibrated: str | None, spent: Spending) -> str:
    sentences = [f"The device is {state}."] if state else []
    if calibrated and spent.calibrations and calibrated != spent.calibrations[-1]:
        sentences.append(f"It was calibrated again on {calibrated}, after the run's earlier jobs.")
    return " ".join(sentences)
