from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from postings.corrections.forms import ApprovalForm
from postings.corrections.models import Correction
from settlement.admin import RecordAdmin
from settlement.feeds.models import Submission
from settlement.market import rules as dated
from settlement.market.models import rules_on

State = Correction.State
_THRESHOLDS = (
    (dated.BOARD_LOW_PERCENT, dated.BOARD_HIGH_DOLLARS),
    (dated.BOARD_HIGH_PERCENT, dated.BOARD_LOW_DOLLARS),
)


@admin.register(Correction)
class CorrectionAdmin(RecordAdmin):
    list_display = ["__str__", "state", "received_at", "final_at"]
    list_filter = ["state", "market"]

    def change_view(
        self, request: Any, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        posted = request.method == "POST"
        if not request.user.has_perm(f"corrections.{'change' if posted else 'view'}_correction"):
            raise PermissionDenied
        with transaction.atomic():
            correction = get_object_or_404(
                Correction, pk=int(object_id) if object_id.isdigit() else 0
            )
            form = ApprovalForm(correction, request.POST if "approve" in request.POST else None)
            if posted and self._decide(request, correction, form):
                return redirect(request.path)
        rules = rules_on(correction.day)
        context = {
            **self.admin_site.each_context(request),
            "title": str(correction),
            "correction": correction,
            "submissions": Submission.objects.filter(slices__in=correction.slice_ids).distinct(),
            "thresholds": [
                (rules.value(share), rules.value(amount)) for share, amount in _THRESHOLDS
            ],
            "form": form if correction.state == State.FOR_STAFF else None,
        }
        return render(request, "admin/corrections/correction.html", context)

    def _decide(self, request: Any, correction: Correction, form: ApprovalForm) -> bool:
        """Says whether the request is dealt with, so that the form need not be shown again."""
        seen = request.POST.get("seen") == str(len(correction.slice_ids))
        if correction.state != State.FOR_STAFF or not seen:
            messages.error(request, "It has changed since you opened it. Nothing was recorded.")
            return True
        if "approve" in request.POST:
            if not form.is_valid():
                return False
            for name, value in form.cleaned_data.items():
                setattr(correction, name, value)
            correction.state, correction.recorded_by = State.APPROVED, request.user
        elif "reject" in request.POST:
            correction.state, correction.recorded_by = State.REJECTED, request.user
        else:
            correction.state = State.TESTING
        correction.try_at = None if correction.state == State.REJECTED else timezone.now()
        correction.save()
        self.log_change(request, correction, correction.get_state_display())
        return True
