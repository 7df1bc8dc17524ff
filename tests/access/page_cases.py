from tests.access.api_cases import REPORTS
from tests.access.world import EVERYONE, OWNER, SIGNED_IN, Case


def cases(world):
    for path in ("/", "/public/", "/secure/", "/certified/", "/accounts/login/"):
        yield Case(path, EVERYONE)
    for slug, (admits, shows) in REPORTS.items():
        yield Case(f"/reports/{slug}/?day=2026-06-10&order=oldest", admits, shows)
        yield Case(f"/reports/{slug}/?day=2026-06-10&as_of=2099-01-01", admits, shows)
        yield Case(f"/reports/{slug}/postings/", admits)
        yield Case(f"/status/{slug}/?day=2026-06-10", admits)
        yield Case(f"/api/v1/status/?report={slug}&day=2026-06-10", admits, slug)
        yield Case(f"/api/v1/status/?report={slug}&month=2026-06&format=csv", admits, "DeadlineUTC")
    for path in ("/status/?day=2026-06-10", "/api/v1/status/?day=2026-06-10"):
        yield Case(path, EVERYONE)
    yield Case("/search/?q=SOLAR", EVERYONE, "SOLAR_NET")
    for name, knows, shows in [
        ("public", EVERYONE, "SOLAR_NET"),
        ("secure", SIGNED_IN, "3.579"),
        ("certified", OWNER, "-70.35"),
        ("withdrawn", EVERYONE, "Sent in error"),
    ]:
        yield Case(f"/postings/{world.postings[name].pk}/", knows, shows)
    yield Case("/accounts/logout/", EVERYONE, post={}, status=302)
