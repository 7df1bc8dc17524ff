from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from postings import duties
from postings.models import Duty, Posting
from settlement.admin import RecordAdmin


@admin.register(Duty)
class DutyAdmin(RecordAdmin):
    list_display = ["report", "period_start", "run_kind", "state", "deadline", "detail"]
    list_filter = ["state", "report"]
    date_hierarchy = "day"
    ordering = ["-period_start"]
    exclude = ["input_count", "built_count"]
    actions = ["rebuild"]

    @admin.action(description="Build again", permissions=["rebuild"])
    def rebuild(self, request: HttpRequest, chosen: QuerySet[Duty]) -> None:
        self.message_user(request, f"{duties.rebuild(chosen)} will be built again.")

    def has_rebuild_permission(self, request: Any) -> bool:
        return request.user.has_perm("postings.change_duty")


@admin.register(Posting)
class PostingAdmin(RecordAdmin):
    list_display = ["id", "report", "period_start", "recipient", "version", "status", "posted_at"]
    list_filter = ["report", "incomplete"]
    list_select_related = ["recipient"]
    date_hierarchy = "day"
    exclude = ["zip_file", "rows_file", "replaced_number"]
    readonly_fields = ["download"]

    @admin.display(description="file")
    def download(self, posting: Posting) -> str:
        url = reverse("api:posting-download", args=[posting.pk])
        return format_html('<a href="{}">Download</a>', url)
