"""Django's sessions, kept out of turn so that no page waits for a writer."""

from django.contrib.sessions.backends import db

from portal.postgres.turns import out_of_turn


# The class's name salts each session's signature, so it must stay Django's.
class SessionStore(db.SessionStore):
    @out_of_turn()
    def save(self, must_create: bool = False) -> None:
        super().save(must_create)

    @out_of_turn()
    def delete(self, session_key: str | None = None) -> None:
        super().delete(session_key)
