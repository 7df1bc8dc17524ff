"""The broker: the one that REDIS_URL names, or else the one that `serve` starts."""

from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

import kombu

from portal import home
from portal.settings.base import HOME, env

_SCHEMES = ("redis", "rediss", "redis+socket", "sentinel")
# Celery takes these only as settings, never from a URL.
_OPTIONS = {"master_name": str, "socket_timeout": float, "socket_connect_timeout": float}


def _read(given: str) -> tuple[str, dict[str, Any]]:
    """The URL as Celery needs it, and the options that were in it."""
    urls = []
    options: dict[str, Any] = {}
    for url in filter(None, given.split(";")):
        place, _, text = url.partition("?")
        query = dict(parse_qsl(text))
        scheme, _, rest = place.partition("://")
        scheme = "redis+socket" if scheme == "unix" else scheme.lower()
        if scheme not in _SCHEMES:
            raise SystemExit(f"REDIS_URL must begin with {'://, '.join(_SCHEMES)}:// or unix://")
        if scheme == "rediss":  # Left to itself, Celery accepts any certificate.
            query = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true", **query}
        if "db" in query:
            query["virtual_host"] = query.pop("db")
        options |= {name: kind(query.pop(name)) for name, kind in _OPTIONS.items() if name in query}
        urls.append(f"{scheme}://{rest}?{urlencode(query)}".removesuffix("?"))
        kombu.Connection(urls[-1])  # It connects to nothing yet, but refuses what it cannot read.
    if given.startswith("sentinel:") and "master_name" not in options:
        raise SystemExit("REDIS_URL names Sentinels, so it must end in ?master_name=NAME")
    return ";".join(urls), options


REDIS_URL = env.str("REDIS_URL", default="")
BROKER_SOCKET = home.broker_socket(HOME)
try:
    CELERY_BROKER_URL, REDIS_OPTIONS = _read(REDIS_URL or f"unix://{quote(str(BROKER_SOCKET))}")
except (KeyError, TypeError) as _error:
    raise SystemExit(f"REDIS_URL has an unknown option or value: {_error}") from None
except ValueError:  # Its text may quote a part of the password.
    raise SystemExit("REDIS_URL has a malformed host, port or timeout") from None
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_timeout": 5,  # A worker's blocking read is answered each second.
    "socket_connect_timeout": 5,
    "socket_keepalive": True,
    **REDIS_OPTIONS,
}
