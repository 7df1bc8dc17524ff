"""The stored SCED runs behind a price, and what is still missing from them."""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from functools import cached_property

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from settlement.feeds.catalog.sced import PRICE_ADDERS
from settlement.feeds.feed import Feed
from settlement.figures.inputs import Figures, Inputs
from settlement.formulas import prices, sced
from settlement.market import clock
from settlement.market.rules import SCED_GAP_MINUTES
from settlement.tables.frames import to_frame
from settlement.wording import listed


class Runs:
    """The SCED feeds of some runs, in time order."""

    def __init__(self, inputs: Inputs, times: Sequence[datetime]) -> None:
        self.inputs, self.times = inputs, times
        start = times[0] if times else clock.day_start(inputs.day)
        self.span = (start, times[-1] + clock.SECOND if times else start)
        self._rows: dict[Feed, pa.Table] = {}

    def rows(self, feed: Feed) -> pa.Table:
        """With each row's submission. A feed is read once."""
        if feed not in self._rows:
            self._rows[feed] = self.inputs.sourced_rows(feed, *self.span)
        return self._rows[feed]

    @cached_property
    def adder_rows(self) -> pd.DataFrame:
        return self.inputs.frame(PRICE_ADDERS, *self.span)

    @cached_property
    def adders(self) -> pd.Series:
        """A_y by run. A run carried past midnight keeps the adders of its own day."""
        rows = self.adder_rows
        days = rows["sced_time"].dt.tz_convert(clock.CENTRAL).dt.date
        return pd.concat(
            prices.run_adders(rows[days == day], self.inputs.rules_on(day))
            for day in sorted({self.inputs.day, *days})
        )

    def lacking(self, feed: Feed) -> dict[datetime, str]:
        come = set(self.rows(feed)["sced_time"].unique().to_pylist())
        return {run: needs(feed.name, run) for run in self.times if run not in come}

    def lacking_adders(self) -> dict[datetime, str]:
        lacking = {}
        for run in set(self.times) - set(self.adders.index):
            names = prices.adder_names(self.inputs.rules_on(clock.operating_day(run)))
            lacking[run] = needs(f"{PRICE_ADDERS.name} with {' and '.join(names).upper()}", run)
        return lacking

    def lmps(
        self, feed: Feed, only: Collection[str] | None = None
    ) -> tuple[pd.DataFrame, dict[datetime, str]]:
        """sced_time, location and lmp; and what each run still needs before it has a price."""
        location = feed.table.key[-1]
        rows = self.rows(feed)
        if only is not None:
            rows = rows.filter(pc.is_in(rows[location], pa.array(list(only), pa.string())))
        rows = rows.select(["sced_time", location, "lmp"]).rename_columns({location: "location"})
        return to_frame(rows), self.lacking_adders() | self.lacking(feed)


class Intervals:
    """Settlement Intervals of one day, in time order, and the runs that hold in them."""

    def __init__(self, inputs: Inputs, starts: Sequence[datetime]) -> None:
        self.inputs = inputs
        known = inputs.sced_runs(starts[0], starts[-1] + clock.INTERVAL)
        gap = timedelta(minutes=float(inputs.rules.value(SCED_GAP_MINUTES)))
        self.uncovered = {
            start: why
            for start in starts
            if (why := sced.why_unpriceable(start, known, gap, inputs.confirmed_gaps))
        }
        self._held = {s: sced.runs_in_force(s, known) for s in starts if s not in self.uncovered}
        self.holds = sced.holds(self._held, known)
        self.runs = Runs(inputs, sorted({run for held in self._held.values() for run in held}))

    def waiting(self, lacking: dict[datetime, str]) -> dict[datetime, str]:
        """What each interval needs, given what each run needs."""
        wants = {
            s: [lacking[run] for run in held if run in lacking] for s, held in self._held.items()
        }
        return self.uncovered | {start: "; ".join(why) for start, why in wants.items() if why}

    def prices(self, feed: Feed, only: Collection[str] | None = None) -> Figures:
        """interval, location, price: for `only`, or else wherever a run has an LMP."""
        lmps, lacking = self.runs.lmps(feed, only)
        rows = prices.interval_prices(self.holds, lmps, self.runs.adders, self.inputs.rules)
        figures = Figures(rows, self.waiting(lacking))
        if only is None:
            wanted = self.holds.merge(lmps[["sced_time", "location"]])
            figures.incomplete = left_out(wanted, rows, "location", "no LMP in every run for")
        return figures


def interval_adders(inputs: Inputs, starts: Sequence[datetime], fields: list[str]) -> Figures:
    """Those fields of the price adders, each weighted by time."""
    intervals = Intervals(inputs, starts)
    if len(intervals.uncovered) == len(starts):
        return Figures(pd.DataFrame(), intervals.uncovered)
    runs, holds = intervals.runs, intervals.holds
    by_run = runs.adder_rows.set_index("sced_time")
    # At RTC's first midnight the run in force still has the older adders, and A_y is their sum.
    by_run["rtrdpa"] = runs.adders
    rows = pd.DataFrame(
        {field: prices.time_weighted(holds, by_run[field]) for field in fields},
        index=pd.Index(holds["interval"].unique(), name="interval"),
    )
    return Figures(rows.reset_index(), intervals.waiting(runs.lacking_adders()))


def left_out(
    wanted: pd.DataFrame, rows: pd.DataFrame, name: str, cause: str, time: str = "interval"
) -> dict[datetime, str]:
    pairs = pd.MultiIndex.from_frame(wanted[[time, name]])
    absent = wanted[~pairs.isin(pd.MultiIndex.from_frame(rows[[time, name]]))]
    return {start: f"{cause} {listed(set(names))}" for start, names in absent.groupby(time)[name]}


def needs(what: str, run: datetime) -> str:
    return f"{what} for the SCED run of {clock.label(run)}"
