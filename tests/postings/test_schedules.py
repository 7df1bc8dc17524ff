from datetime import date, timedelta

import pytest

from postings.schedules.calendar import (
    AFTER_EACH_HOUR,
    DAM_RESULTS,
    NEXT_DAY_BY_SIX,
    Daily,
    Monthly,
)
from tests.market import AUTUMN, DAY, SPRING, at

ONE = timedelta(days=1)


@pytest.mark.parametrize(
    ("schedule", "day", "deadline"),
    [
        (DAM_RESULTS, DAY, at("13:30", date(2026, 6, 9))),
        (DAM_RESULTS, SPRING + ONE, at("13:30", SPRING)),
        (NEXT_DAY_BY_SIX, SPRING - ONE, at("06:00", SPRING)),
        (NEXT_DAY_BY_SIX, AUTUMN - ONE, at("06:00", AUTUMN)),
        (Daily(days=60), date(2026, 1, 31), at("23:59", date(2026, 4, 1))),
        (AFTER_EACH_HOUR, DAY, at("13:15")),
    ],
)
def test_a_deadline_is_by_the_wall_clock(schedule, day, deadline):
    assert schedule.first_deadline(at("12:30", day)) == deadline


@pytest.mark.parametrize(("day", "hours"), [(DAY, 24), (SPRING, 23), (AUTUMN, 25)])
def test_every_hour_of_a_day_falls_due_once(day, hours):
    assert len(AFTER_EACH_HOUR.elapsed(at(day=day), at(day=day + ONE))) == hours
    released = at(day=day + 60 * ONE)
    delayed = Daily(days=60, hourly=True).elapsed(released - timedelta(seconds=1), released)
    assert (len(delayed), delayed[0].start) == (hours, at(day=day))


def test_months_fall_due_as_they_end_however_long_the_portal_was_down():
    months = Monthly(within=ONE).elapsed(at(day=date(2025, 12, 31)), at(day=date(2026, 3, 1)))
    assert [month.start for month in months] == [
        at(day=date(2025, 12, 1)),
        at(day=date(2026, 1, 1)),
        at(day=date(2026, 2, 1)),
    ]


def test_what_is_posted_when_needed_never_falls_due_by_the_clock():
    assert Daily(when_needed=True).elapsed(at(), at(day=DAY + 9 * ONE)) == []
