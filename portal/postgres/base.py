from typing import Any

from django.db.backends.postgresql import base

_WRITERS = int.from_bytes(b"gridpost") >> 1


class DatabaseWrapper(base.DatabaseWrapper):
    """Transactions take turns, as on SQLite. Plain reads never wait.

    Two files that arrived together would otherwise each miss the duties that the other opened.
    The work is done outside transactions, which only record it, so the turns are short.
    """

    def set_autocommit(self, autocommit: bool, *args: Any, **kwargs: Any) -> None:
        super().set_autocommit(autocommit, *args, **kwargs)
        if not autocommit:
            with self.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITERS])
