"""A posting's download: one CSV in a zip, both named as ERCOT names them."""

import io
import zipfile
from datetime import datetime

from postings.models import Duty
from settlement.market import clock
from settlement.registry.models import Participant


def zip_csv(
    duty: Duty, recipient: Participant | None, posted_at: datetime, text: bytes
) -> tuple[str, bytes]:
    """The zip's name and bytes."""
    report, local = duty.declaration, posted_at.astimezone(clock.CENTRAL)
    stem = report.file_stem or report.slug.replace("-", "").upper()
    parts = [
        stem + duty.run_kind,
        report.schedule.file_stamp(duty.period),
        *(["xhr"] if clock.is_repeated(duty.period_start) else []),
    ]
    friendly = "_".join(parts)
    prefix = "ext" if duty.run_kind else "cdr"
    duns = (recipient.duns if recipient else "").zfill(16)
    head = f"{prefix}.{report.report_type_id:08}.{duns}.{local:%Y%m%d.%H%M%S}"
    member = zipfile.ZipInfo(f"{head}.{friendly}.csv", local.timetuple()[:6])
    member.external_attr = 0o644 << 16
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(member, text, zipfile.ZIP_DEFLATED, compresslevel=3)
    return f"{head}{local.microsecond // 1000:03}.{friendly}_csv.zip", buffer.getvalue()
