from django.core.files.uploadedfile import SimpleUploadedFile

from tests.access.world import EVERYONE, NOBODY, OWNER, SIGNED_IN, STAFF, WITH_ROLE, Case
from tests.market import RUN, text

FORMATS = ("json", "csv", "parquet", "xlsx", "xml")
REPORTS = {
    "sog-price": (EVERYONE, "SOLAR_NET"),
    "sog-injection": (EVERYONE, ""),
    "lmp-by-point": (EVERYONE, "HB_WEST"),
    "generation-totals": (SIGNED_IN, "3.579"),
    "sog-settlement": (WITH_ROLE, "-70.35"),
}


def cases(world):
    for path in ("/healthz", "/api/schema/", "/api/docs/", "/api/v1/reports/", "/api/v1/postings/"):
        yield Case(path, EVERYONE)
    yield Case("/api/v1/postings/none/", NOBODY)
    yield Case("/api/v1/postings/stream/?after=0", EVERYONE, "sog-price")
    for slug, (admits, shows) in REPORTS.items():
        yield Case(f"/api/v1/reports/{slug}/", admits, slug)
        yield Case(f"/api/v1/postings/?report={slug}", admits)
        yield Case(f"/api/v1/postings/stream/?report={slug}&after=0", admits)
        for query in (*(f"format={name}" for name in FORMATS), "as_of=2099-01-01"):
            yield Case(f"/api/v1/reports/{slug}/rows/?{query}", admits, shows)
    for query in ("participant=QA", "QSE=QA"):
        yield Case(f"/api/v1/reports/sog-settlement/rows/?{query}", WITH_ROLE, "-70.35")
    for name, knows, reads, shows in [
        ("public", EVERYONE, EVERYONE, "SOLAR_NET"),
        ("secure", SIGNED_IN, SIGNED_IN, "3.579"),
        ("certified", OWNER, OWNER, "-70.35"),
        ("withdrawn", EVERYONE, STAFF, "888.88"),
    ]:
        path = f"/api/v1/postings/{world.postings[name].pk}/"
        yield Case(path, knows)
        yield Case(f"{path}download/", reads, shows)
    yield Case(f"/api/v1/submissions/{world.submission.pk}/", STAFF)
    yield Case(f"/api/v1/submissions/{world.submission.pk}/download/", STAFF, "2.345")
    file = SimpleUploadedFile("a.csv", text(f"{RUN},RTRDPA", ["06/12/2026 00:00:00,N,0"]))
    yield Case("/api/v1/submissions/", STAFF, post={"file": file}, status=201, refusals=(401, 403))
