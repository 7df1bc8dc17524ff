from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from settlement.admin import central
from settlement.market.models import (
    BusinessDayOverride,
    ConfirmedGap,
    ParameterValue,
    RevisionDate,
)


@admin.register(RevisionDate)
class RevisionDateAdmin(SimpleHistoryAdmin):
    list_display = ["revision", "first_day"]
    ordering = ["revision"]


@admin.register(ParameterValue)
class ParameterValueAdmin(SimpleHistoryAdmin):
    list_display = ["parameter", "value", "first_day"]
    ordering = ["parameter", "first_day"]


@admin.register(BusinessDayOverride)
class BusinessDayOverrideAdmin(SimpleHistoryAdmin):
    list_display = ["day", "is_business_day", "reason"]
    ordering = ["-day"]


@admin.register(ConfirmedGap)
class ConfirmedGapAdmin(admin.ModelAdmin):
    list_display = [
        central("last_run"),
        central("next_run"),
        "confirmed_by",
        central("confirmed_at"),
    ]
    list_select_related = ["confirmed_by"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        """The desk confirms a gap by its runs. A typed time is ambiguous in the repeated hour."""
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
