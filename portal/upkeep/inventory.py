"""Every stored file that the database refers to, and the hash that it must have."""

import hashlib
from collections.abc import Iterator, Mapping

from postings.models import Posting
from settlement.feeds.models import Slice, Submission
from settlement.runs.models import SettlementRun
from settlement.tables import files


def stored_files() -> dict[str, str]:
    """SHA-256 by name."""
    named = [
        *Slice.objects.values_list("file", flat=True),
        *Posting.objects.values_list("rows_file", flat=True),
        *(
            name
            for results in SettlementRun.objects.values_list("result_files", flat=True)
            for name in results.values()
        ),
    ]
    hashes = {name: files.sha256_in_name(name) for name in named}
    hashes.update(Submission.objects.values_list("original", "sha256"))
    hashes.update(Posting.objects.values_list("zip_file", "sha256"))
    hashes.pop("", None)
    return hashes


def faults(hashes: Mapping[str, str]) -> Iterator[str]:
    for name, expected in hashes.items():
        try:
            with files.open_original(name) as file:
                found = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        except FileNotFoundError:
            yield f"missing: {name}"
        except OSError as error:
            yield f"unreadable: {name}: {error}"
        else:
            if found != expected:
                yield f"changed: {name}"
