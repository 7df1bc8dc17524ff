"""What the admin's pages share."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from settlement.market import clock


class RecordAdmin(admin.ModelAdmin):
    """For records that are only ever written by Gridpost itself."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def central(field: str, heading: str = "") -> Callable[[Any], Any]:
    """A list's column for a moment. Django's own cannot tell the repeated hour's passes apart."""

    @admin.display(description=heading or field.replace("_", " "), ordering=field)
    def moment(record: Any) -> str | None:
        return clock.label(value) if (value := getattr(record, field)) else None

    return moment
