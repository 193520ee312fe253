import time
from datetime import UTC, datetime

import pytest

from pied_core.plugins import state_with_hours

OFFICE = [("Weekdays", "09:00:00", "12:00:00"), ("Weekdays", "13:00:00", "16:59:59")]
NIGHT = [("Friday", "22:00", "02:00")]


@pytest.mark.parametrize(
    ("windows", "now", "opens"),
    [
        (OFFICE, "2026-05-08 09:00:00", None),
        (OFFICE, "2026-05-08 16:59:59.5", None),
        (OFFICE, "2026-05-08 12:30:00", "Friday 2026-05-08 at 13:00"),
        (OFFICE, "2026-05-08 17:00:00", "Monday 2026-05-11 at 09:00"),
        (NIGHT, "2026-05-09 01:00:00", None),
        (NIGHT, "2026-05-09 03:00:00", "Friday 2026-05-15 at 22:00"),
        ([("Friday", "01:00", "02:00")], "2026-05-08 03:00:00", "Friday 2026-05-15 at 01:00"),
        ([("Weekend", "08:00", "09:00")], "2026-05-09 10:00:00", "Sunday 2026-05-10 at 08:00"),
        ([("On request", "08:00", "09:00")], "2026-05-09 10:00:00", None),
        ([], "2026-05-09 10:00:00", None),
    ],
)
def test_the_next_window_is_named_only_if_none_is_open(monkeypatch, windows, now, opens):
    monkeypatch.setattr(time, "time", datetime.fromisoformat(now).replace(tzinfo=UTC).timestamp)
    closed = f"online, but it runs jobs only at set hours, which next begin on {opens} UTC"
    assert state_with_hours("online", windows) == (closed if opens else "online")
