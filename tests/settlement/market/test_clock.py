from datetime import UTC, date, datetime

import pytest

from settlement.market import clock
from settlement.market.business_days import BusinessDays
from tests.market import AUTUMN, DAY, SPRING


@pytest.mark.parametrize(("day", "count"), [(SPRING, 92), (DAY, 96), (AUTUMN, 100)])
def test_a_day_has_92_96_or_100_intervals(day, count):
    assert len(clock.intervals_of(day)) == count


def test_spring_omits_hour_ending_3():
    hours = [clock.hour_ending(start) for start in clock.hours_of(SPRING)]
    assert hours == [1, 2, *range(4, 25)]


def test_autumn_repeats_hour_ending_2_and_flags_the_second_pass():
    starts = clock.intervals_of(AUTUMN)[:16:4]
    hours = [(clock.hour_ending(start), clock.is_repeated(start)) for start in starts]
    assert hours == [(1, False), (2, False), (2, True), (3, False)]


@pytest.mark.parametrize(("repeated", "utc_hour"), [(False, 6), (True, 7)])
def test_the_flag_tells_the_repeated_hours_passes_apart(repeated, utc_hour):
    moment = clock.from_wall_clock(datetime(2026, 11, 1, 1, 30), repeated)
    assert moment == datetime(2026, 11, 1, utc_hour, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("wall", "repeated", "cause"),
    [
        (datetime(2026, 3, 8, 2, 30), False, "does not exist"),
        (datetime(2026, 11, 1, 1, 30), None, "happens twice"),
        (datetime(2026, 6, 10, 1, 30), True, "happens only once"),
    ],
)
def test_a_doubtful_wall_clock_time_is_refused(wall, repeated, cause):
    with pytest.raises(ValueError, match=cause):
        clock.from_wall_clock(wall, repeated)


def test_the_weekdays_that_are_not_business_days_in_2026():
    days = clock.days_between(date(2026, 1, 1), date(2026, 12, 31))
    closed = [f"{day:%m-%d}" for day in days if day.weekday() < 5 and day not in BusinessDays()]
    assert " ".join(closed) == "01-01 01-19 05-25 07-03 09-07 11-26 11-27 12-24 12-25"


def test_staff_can_close_a_weekday_and_open_a_holiday():
    calendar = BusinessDays({date(2026, 11, 25): False, date(2026, 11, 27): True})
    assert calendar.after(date(2026, 11, 24)) == date(2026, 11, 27)
