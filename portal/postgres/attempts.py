"""django-axes's count of wrong tries, kept out of turn. It locks the rows that it counts in."""

from typing import Any

from axes.handlers.database import AxesDatabaseHandler

from portal.postgres.turns import out_of_turn


class Handler(AxesDatabaseHandler):
    @out_of_turn()
    def user_login_failed(self, *args: Any, **kwargs: Any) -> None:
        super().user_login_failed(*args, **kwargs)

    @out_of_turn()
    def user_logged_in(self, *args: Any, **kwargs: Any) -> None:
        super().user_logged_in(*args, **kwargs)

    @out_of_turn()
    def user_logged_out(self, *args: Any, **kwargs: Any) -> None:
        super().user_logged_out(*args, **kwargs)
