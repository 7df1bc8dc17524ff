"""The broker, for callers that can do without it and so must not wait for it."""

from celery import current_app
from django.conf import settings
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

FAILURES = (OperationalError, RedisError, OSError)
REST_SECONDS = 5
"""How long to leave it alone after a failure, so that one wait is not followed by another."""


def connect(seconds: float, url: str | None = None, **options: object) -> Connection:
    """Tries each of the URL's servers once, and waits `seconds` for each answer."""
    timeouts = {"socket_timeout": seconds, "socket_connect_timeout": seconds}
    connection = current_app.connection_for_write(
        url, transport_options={**timeouts, "max_retries": 0, **options, **settings.REDIS_OPTIONS}
    )
    # A Sentinel client asks all of its servers by itself.
    others = 0 if connection.transport_cls == "sentinel" else max(len(connection.alt) - 1, 0)
    return connection.ensure_connection(max_retries=others, interval_start=0, interval_step=0)
