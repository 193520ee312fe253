"""What IBM's plans cost, and how its replies about usage are read.

IBM reports usage in resource units (RU), and has announced that it will remove the older fields in
seconds. Budgets are in seconds, so both forms are read.
"""

from collections.abc import Mapping
from typing import Any

from pied_core.plugins import Bill, Prices

USUAL_SECONDS_A_UNIT = 60.0
"""The Open plan's 600 s are 10 RU. IBM promises no fixed rate, so a job's bill overrides this."""
OPEN_BATCH_SECONDS = 600.0
"""On the Open plan, a batch ends this long after its first job starts, and its queued jobs fail."""

# IBM's API does not report prices. The Open plan is free, and the other plans are by contract.
PLAN_PRICES = {"open": Prices(), "pay-as-you-go": Prices(second=1.60)}
PAY_AS_YOU_GO_REMARK = (
    f"Unless --price gives another, the price is {PLAN_PRICES['pay-as-you-go'].second:.2f} USD a "
    "second, as users of this plan reported in 2026."
)


def bill_of(usage: Mapping[str, Any], seconds_a_unit: float) -> Bill | None:
    """Return a job's bill, or None while IBM is still working it out.

    Args:
        usage: The entry `usage` of the job's metrics.
        seconds_a_unit: The rate to use if the bill gives resource units and no time.
    """
    # The client's own `job.usage()` is not used, because it returns 0 for a pending bill.
    if usage.get("status", "pending") == "pending":
        return None
    units, seconds = usage.get("value"), usage.get("qpu_charge_time_seconds")
    metrics = [detail.get("metric") or {} for detail in usage.get("details") or ()]
    times = [metric["value"] for metric in metrics if metric.get("value") is not None]
    if seconds is None and times:
        seconds = sum(times)
    if seconds is None and units is not None:
        seconds = units * seconds_a_unit
    return None if seconds is None else Bill(seconds=seconds, amount=units, unit="RU")


def seconds_left(usage: Mapping[str, Any], seconds_a_unit: float) -> float | None:
    """Return the processor time that an instance has left, or None if it has no limit.

    Args:
        usage: What `QiskitRuntimeService.usage` returns.
        seconds_a_unit: The rate to use if the limit is given in resource units alone.
    """
    if usage.get("usage_limit_reached"):
        return 0.0
    seconds, units = usage.get("usage_remaining_seconds"), usage.get("usage_remaining_ru")
    if seconds is None and units is not None:
        # IBM rounds the units, which would otherwise turn 595 s into 594.99 s.
        seconds = round(units * seconds_a_unit, 1)
    return None if seconds is None else float(seconds)
