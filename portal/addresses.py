from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Behind the proxy, the address that it added. Those before it are the client's own word."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "") if settings.PRODUCTION else ""
    try:
        return str(ip_address(forwarded.split(",")[-1].strip() or request.META["REMOTE_ADDR"]))
    except (KeyError, ValueError):
        return None
