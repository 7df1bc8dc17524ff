"""What every page's frame needs."""

from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from postings.areas import Area, Reader, Role


class Link(NamedTuple):
    label: str
    url: str
    current: bool = False


def portal(request: HttpRequest) -> dict[str, object]:
    return {"demo": settings.DEMO, "navigation": lambda: _navigation(request)}


def _navigation(request: HttpRequest) -> list[Link]:
    reader = Reader.of(request.user) if hasattr(request, "user") else Reader()
    company = getattr(request.user, "participant", None) if reader.participant_id else None
    kind = company.kind if company else ""
    links = {area.value.title(): reverse("area", args=[area.value]) for area in Area}
    for label, name, shown in [
        ("Statements", "statements", reader.staff or Role.EXTRACTS in reader.roles),
        ("Bidding", "bidding", reader.staff or Role.BIDDING in reader.roles),
        ("Invoices", "invoices", kind in ("QSE", "CRRAH") and Role.EXTRACTS in reader.roles),
        ("Filings", "filings", kind in ("TSP", "DSP") and Role.FILINGS in reader.roles),
        ("Registrations", "registrations", kind == "RE"),
        ("Status", "status", True),
        ("API", "api-docs", True),
        ("Staff", "admin:index", reader.staff),
    ]:
        if shown:
            links[label] = reverse(name)
    return [Link(label, url, request.path.startswith(url)) for label, url in links.items()]
