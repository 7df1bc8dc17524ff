from typing import Any

from django.core.management import CommandError

from portal.management.base import HomeCommand
from portal.upkeep import inventory


class Command(HomeCommand):
    help = "Check every stored file against its SHA-256."

    def handle(self, *args: Any, **options: Any) -> None:
        hashes, count = inventory.stored_files(), 0
        for fault in inventory.faults(hashes):
            count += 1
            self.stderr.write(fault)
        if count:
            raise CommandError(f"{count} of {len(hashes):,} stored files are missing or changed")
        self.stdout.write(f"All {len(hashes):,} stored files are intact.")
