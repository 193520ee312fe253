"""The weekly hours in which a processor runs jobs."""

import time
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_GROUPS = {"Everyday": _WEEKDAYS, "Weekdays": _WEEKDAYS[:5], "Weekend": _WEEKDAYS[5:]}


def state_with_hours(state: str, windows: Iterable[tuple[str, str, str]]) -> str:
    """Return the words for `Account.device_state` of a device that runs jobs at set hours.

    A service may call a device online while its jobs wait for days.

    >>> state_with_hours("online", [("Everyday", "00:00:00", "23:59:59")])
    'online'

    Args:
        state: The state that the service reports, such as "online".
        windows: The day, start and end of each weekly window, such as ("Monday", "09:00",
            "17:30"), in UTC. The day may also be "Everyday", "Weekdays" or "Weekend". A window
            that ends before it starts runs past midnight.

    Returns:
        `state`, followed by the start of the next window if none is open.
    """
    now = datetime.fromtimestamp(int(time.time()), UTC)
    starts = [start for window in windows for start, end in _dates(*window, now) if now <= end]
    if not starts or (start := min(starts)) <= now:
        return state
    return (
        f"{state}, but it runs jobs only at set hours, which next begin on "
        f"{_WEEKDAYS[start.weekday()]} {start:%Y-%m-%d} at {start:%H:%M} UTC"
    )


def _dates(days: str, start: str, end: str, now: datetime) -> Iterator[tuple[datetime, datetime]]:
    """Yield the start and end of a weekly window each time it opens, from yesterday on."""
    for offset in range(-1, 8):
        day = now.date() + timedelta(days=offset)
        if _WEEKDAYS[day.weekday()] in _GROUPS.get(days, (days,)):
            opens, closes = (
                datetime.fromisoformat(f"{day}T{hour}").replace(tzinfo=UTC) for hour in (start, end)
            )
            yield opens, closes + timedelta(days=closes < opens)
