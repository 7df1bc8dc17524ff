from typing import Any

from django.core.management import CommandError
from django.db.models import Count, Min
from django.utils import timezone

from portal.management.base import HomeCommand
from postings import building
from postings.catalog import REPORTS
from postings.corrections import judging
from postings.models import Duty


class Command(HomeCommand):
    help = "Build every posting that is due and can be built. It starts no settlement run."

    def handle(self, *args: Any, **options: Any) -> None:
        for correction in judging.judge_due():
            self.stdout.write(f"{correction}: {correction.get_state_display()}")
        now = timezone.now()
        Duty.objects.filter(state=Duty.State.FAILED).update(try_at=now)
        outcomes = building.publish_due(building.ready(now))
        for slug in REPORTS:
            counts = [f"{n} {state}" for state in Duty.State if (n := outcomes[slug, state])]
            if counts:
                self.stdout.write(f"{slug}: {', '.join(counts)}")
        if not outcomes:
            self.stdout.write("Nothing new to build.")
        undecided = (Duty.State.WAITING, Duty.State.FAILED)
        unmet = Duty.objects.filter(state__in=undecided, due_at__lte=now)
        for group in unmet.values("report", "state").annotate(count=Count("id"), first=Min("id")):
            first = Duty.objects.get(pk=group["first"])
            more = f" (and {group['count'] - 1} more)" if group["count"] > 1 else ""
            verb = "failed:" if first.state == Duty.State.FAILED else "waits:"
            self.note(f"{first}{more} {verb} {first.detail}")
        if failed := unmet.filter(state=Duty.State.FAILED).count():
            raise CommandError(f"{failed} periods failed")
