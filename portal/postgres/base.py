from typing import Any

from django.db import Error, OperationalError
from django.db.backends.postgresql import base
from psycopg.errors import LockNotAvailable

from portal.postgres.turns import is_out_of_turn

_WRITERS = int.from_bytes(b"gridpost") >> 1

# Each end gives the other up after a minute of silence, rather than the system's two hours.
_CLIENT_LIMITS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}
_SERVER_LIMITS = {
    "tcp_keepalives_idle": "30",
    "tcp_keepalives_interval": "10",
    "tcp_keepalives_count": "3",
    "tcp_user_timeout": "60s",
    "lock_timeout": "2min",  # As on SQLite, and long enough to outlast a lost host.
    # A frozen process's host still answers. Generous, since slow work would fail at every try.
    "idle_in_transaction_session_timeout": "5min",
}
# What the operator has set in the URL, or for this role or database, stands.
_SET_LIMITS = """
SELECT set_config(name, wanted, false)
FROM unnest(%s::text[], %s::text[]) AS limits (name, wanted) JOIN pg_settings USING (name)
WHERE source NOT IN ('client', 'user', 'database', 'database user')
"""


class DatabaseWrapper(base.DatabaseWrapper):
    """Transactions take turns, as on SQLite, unless begun `out_of_turn`. Plain reads never wait.

    Two files that arrived together would otherwise each miss the duties that the other opened.
    The work is done outside transactions, which only record it, so the turns are short.
    """

    def get_connection_params(self) -> dict[str, Any]:
        return _CLIENT_LIMITS | super().get_connection_params()

    def init_connection_state(self) -> None:
        super().init_connection_state()
        with self.wrap_database_errors:
            self.connection.execute(_SET_LIMITS, [[*_SERVER_LIMITS], [*_SERVER_LIMITS.values()]])

    def set_autocommit(self, autocommit: bool, *args: Any, **kwargs: Any) -> None:
        super().set_autocommit(autocommit, *args, **kwargs)
        if not autocommit and not is_out_of_turn():
            self._take_turn()

    def _take_turn(self) -> None:
        try:
            with self.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITERS])
        except Error as error:
            # `atomic` does not tidy up after a failure to begin.
            if not isinstance(error.__cause__, LockNotAvailable):
                self.close()
                raise
            self.rollback()
            self.set_autocommit(True)
            raise OperationalError(
                "another transaction kept its turn to write for longer than lock_timeout"
            ) from error
