from django.contrib import admin

from settlement.admin import RecordAdmin
from settlement.runs.models import SettlementRun


@admin.register(SettlementRun)
class SettlementRunAdmin(RecordAdmin):
    list_display = ["day", "kind", "state", "due_at", "finished_at", "detail"]
    list_filter = ["state", "kind"]
    date_hierarchy = "day"
    exclude = ["result_files"]
