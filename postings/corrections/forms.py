"""Staff's decision on a correction to prices that are final."""

from datetime import timedelta
from typing import Any

from django import forms

from postings.corrections.models import Correction
from settlement.market import clock
from settlement.market.models import rules_on
from settlement.market.rules import CORRECTION_NOTICE_DAYS

_DAY = forms.DateInput({"type": "date"})


class ApprovalForm(forms.Form):
    authority = forms.ChoiceField(choices=Correction.Authority)
    notice_day = forms.DateField(
        label="Market Participants notified on",
        widget=_DAY,
        required=False,
        help_text="The Board needs this; the Commission does not.",
    )
    decision_day = forms.DateField(label="Decided on", widget=_DAY)
    reference = forms.CharField(max_length=200, help_text="The resolution or the order.")

    def __init__(self, correction: Correction, *args: Any) -> None:
        super().__init__(*args)
        self.correction = correction

    def clean(self) -> None:
        day, today = self.correction.day, clock.today()
        notice, decision = (self.cleaned_data.get(name) for name in ("notice_day", "decision_day"))
        if decision and not max(day, notice or day) <= decision <= today:
            self.add_error("decision_day", "It must lie between the notice and today.")
        if self.cleaned_data.get("authority") != Correction.Authority.BOARD:
            return
        allowed = int(rules_on(day).value(CORRECTION_NOTICE_DAYS))
        if not (notice and day - clock.DAY <= notice <= day + timedelta(days=allowed)):
            self.add_error(
                "notice_day", f"The Board needs notice within {allowed} days of the Operating Day."
            )
        if not self.correction.goes_to_the_board:
            self.add_error(None, "No Counter-Party's impact is known to pass the thresholds.")
