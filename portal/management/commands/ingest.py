from argparse import ArgumentParser
from pathlib import Path, PurePosixPath
from typing import Any

from django.core.management import CommandError

from portal.management.base import HomeCommand
from settlement.feeds.catalog import FEEDS
from settlement.feeds.intake import submit
from settlement.feeds.models import Submission
from settlement.feeds.reading import in_loading_order
from settlement.feeds.reading.archives import is_hidden


class Command(HomeCommand):
    help = "Take feed files, zips or folders. Each file is taken whole or not at all."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument(
            "--feed", choices=FEEDS, metavar="NAME", help="By default, known by the header."
        )
        parser.add_argument(
            "--backfill",
            action="store_true",
            help="Date first postings as they would have been, and mark them as back-filled.",
        )

    def handle(self, *args: Any, paths: list[Path], feed: str, backfill: bool, **_: Any) -> None:
        files = in_loading_order(file for path in paths for file in _files(path))
        refused = 0
        for path in files:
            try:
                content = path.read_bytes()
            except OSError as error:
                refused += 1
                self.stderr.write(f"Refused: {path}: {error.strerror}")
                continue
            channel = Submission.Channel.COMMAND
            receipt = submit(path.name, content, channel, feed=FEEDS.get(feed), backfill=backfill)
            refused += bool(receipt.refusal)
            (self.stderr if receipt.refusal else self.stdout).write(str(receipt))
            for note in () if receipt.repeated else receipt.submission.notes:
                self.note(note)
        if refused:
            raise CommandError(f"{refused} of {len(files)} files refused")


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise CommandError(f"{path} does not exist")
    if not path.is_dir():
        return [path]
    files = [
        file
        for file in path.rglob("*")
        if file.is_file() and not is_hidden(PurePosixPath(file.relative_to(path)))
    ]
    if not files:
        raise CommandError(f"{path} holds no files")
    return files
