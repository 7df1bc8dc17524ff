from django.conf import settings
from django.http import HttpRequest

from postings.areas import Area


def portal(request: HttpRequest) -> dict[str, object]:
    return {"demo": settings.DEMO, "areas": list(Area)}
