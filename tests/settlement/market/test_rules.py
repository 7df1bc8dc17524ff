from datetime import date

import pytest
from django.core.exceptions import ValidationError

from settlement.market.models import ParameterValue, RevisionDate, rules_on
from settlement.market.rules import INJECTION_MIN_MW, NPRR829, RTC

pytestmark = pytest.mark.django_db


def test_rtc_begins_on_december_5_2025():
    assert not rules_on(date(2025, 12, 4)).in_force(RTC)
    assert rules_on(date(2025, 12, 5)).in_force(RTC)


def test_a_revision_without_a_first_day_is_off():
    RevisionDate.objects.update_or_create(revision="NPRR829", defaults={"first_day": None})
    assert not rules_on(date(2026, 6, 10)).in_force(NPRR829)


def test_a_parameter_holds_from_its_first_day_until_the_next():
    for month, value in ((6, 800), (8, 900)):
        first_day = date(2026, month, 1)
        ParameterValue.objects.create(
            parameter="injection-min-mw", first_day=first_day, value=value
        )
    days = [date(2026, 5, 31), date(2026, 6, 1), date(2026, 7, 31), date(2026, 8, 1)]
    assert [rules_on(day).value(INJECTION_MIN_MW) for day in days] == [750, 800, 800, 900]


def test_a_negative_threshold_cannot_open_a_gate():
    value = ParameterValue(parameter="injection-min-mw", first_day=date(2026, 6, 1), value=-750)
    with pytest.raises(ValidationError, match="cannot be negative"):
        value.full_clean()
