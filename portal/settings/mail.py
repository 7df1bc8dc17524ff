"""Mail goes to the server that is named, and else to files in the home. No host is a default."""

from urllib.parse import unquote, urlsplit

from portal.settings.base import DEMO, HOME, env

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}
_WANTED = "GRIDPOST_EMAIL_URL must be like smtp+tls://user:password@host:587 (or smtp, smtp+ssl)"

DEFAULT_FROM_EMAIL = env.str("GRIDPOST_EMAIL_FROM", default="") or "gridpost@localhost"
EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = HOME / "mail"

# A made-up market writes to nobody.
MAIL_IS_SENT = bool(env.str("GRIDPOST_EMAIL_URL", default="")) and not DEMO
if MAIL_IS_SENT:
    try:
        _server = urlsplit(env.str("GRIDPOST_EMAIL_URL"))
        EMAIL_PORT = _server.port or _PORTS.get(_server.scheme)
    except ValueError:
        raise SystemExit(_WANTED) from None
    if _server.scheme not in _PORTS or not _server.hostname:
        raise SystemExit(_WANTED)
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    EMAIL_HOST = _server.hostname
    EMAIL_HOST_USER = unquote(_server.username or "")
    EMAIL_HOST_PASSWORD = unquote(_server.password or "")
    EMAIL_USE_TLS = _server.scheme == "smtp+tls"
    EMAIL_USE_SSL = _server.scheme == "smtp+ssl"
    EMAIL_TIMEOUT = 15
