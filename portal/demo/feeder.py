"""Sends the made-up market's files: new ones as the clock moves, and history, newest first."""

import json
import logging
import threading
from collections.abc import Mapping
from datetime import date, datetime, timedelta

import pandas as pd
from django.conf import settings
from django.utils import timezone

from portal.demo import upstream
from portal.demo.files import as_zip
from portal.demo.market import SIZES, Market
from settlement.feeds.intake import submit
from settlement.feeds.models import Submission
from settlement.market import clock
from settlement.market.models import business_days
from settlement.runs.calendar import due_day
from settlement.runs.models import RunKind

logger = logging.getLogger(__name__)

_HISTORY_DAYS = 7
_SETTLED_DAYS = 3  # Enough to have one on each side of the WSL gate.
_FIRST_STEP = timedelta(minutes=45)
_POLL_SECONDS = 1


class OtherSize(Exception):
    pass


class Feeder:
    """Everything in [oldest, newest) has been sent. The home remembers that across a restart."""

    def __init__(self, size: str) -> None:
        self._file = settings.HOME / "demo.json"
        self.market, self._size = Market(SIZES[size]), size
        self._started = timezone.now().replace(microsecond=0)
        self._oldest = self._newest = self._started
        self._beginning = clock.day_start(_first_day(clock.operating_day(self._started)))
        if self._file.exists():
            kept_size, *moments = json.loads(self._file.read_text())
            if kept_size != size:
                raise OtherSize(
                    f"{settings.HOME} holds a demo of size {kept_size}; remove that folder,"
                    " or set another GRIDPOST_HOME"
                )
            self._beginning, self._oldest, self._newest = map(datetime.fromisoformat, moments)

    def start_market(self) -> None:
        """The registry, and enough of the recent past for a first page."""
        _send("registry", self.market.registry(), backfill=False)
        upstream.prepare_all(self.market)
        if self._oldest == self._newest:
            self._send_history(_FIRST_STEP)

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                busy = self.step()
            except Exception:
                logger.exception("The made-up market could not send its files; trying again")
                busy = False
            stopping.wait(0 if busy else _POLL_SECONDS)

    def step(self) -> bool:
        """Send what is new, then one step of history. Says whether there is more to send now."""
        step, now = self.market.size.history_step, timezone.now().replace(microsecond=0)
        missed = self._newest < self._started
        until = min(self._started if missed else now, self._newest + step)
        if until > self._newest:
            sent = self._send_span(self._newest, until, backfill=False)
            self._newest = until
            if sent:
                self._remember()
        if self._oldest > self._beginning:
            midnight = clock.day_start(clock.operating_day(self._oldest - clock.SECOND))
            self._send_history(min(step, self._oldest - midnight))
        return missed or self._oldest > self._beginning

    def _send_history(self, length: timedelta) -> None:
        self._send_span(self._oldest - length, self._oldest, backfill=True)
        self._oldest -= length
        self._remember()

    def _send_span(self, start: datetime, end: datetime, backfill: bool) -> bool:
        frames = upstream.all_arrivals(self.market, start, end)
        if start < self._beginning + clock.DAY:
            # The first morning's files are about a day before the market began.
            eve = str(clock.operating_day(self._beginning) - clock.DAY)
            frames = {name: frame for name, frame in frames.items() if not name.endswith(eve)}
        if frames:
            _send(f"{start.astimezone(clock.CENTRAL):%Y%m%d-%H%M%S}", frames, backfill)
        return bool(frames)

    def _remember(self) -> None:
        moments = (self._beginning, self._oldest, self._newest)
        draft = self._file.with_suffix(".new")
        draft.write_text(json.dumps([self._size, *(moment.isoformat() for moment in moments)]))
        draft.replace(self._file)


def _first_day(today: date) -> date:
    """A week ago, or earlier where a weekend or holiday has put off settlement."""
    first, calendar = today - clock.DAY * _HISTORY_DAYS, business_days()
    while due_day(first + clock.DAY * (_SETTLED_DAYS - 1), RunKind.INITIAL, calendar) > today:
        first -= clock.DAY
    return first


def _send(name: str, frames: Mapping[str, pd.DataFrame], backfill: bool) -> None:
    content = as_zip(frames)
    receipt = submit(f"demo-{name}.zip", content, Submission.Channel.COMMAND, backfill=backfill)
    if receipt.refusal:
        logger.error("The made-up market's own file was refused: %s", receipt.refusal)
