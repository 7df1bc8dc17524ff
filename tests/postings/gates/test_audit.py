"""The disclosure audit: no secret is a linear combination of all that one reader can fetch.

Each interval is a trial. Each market stays on one side of each gate all day, and is fitted alone.
"""

from collections import defaultdict
from datetime import timedelta

import numpy as np
import pytest
from django.contrib.auth.models import AnonymousUser

from postings.areas import Role
from postings.catalog import REPORTS
from postings.models import Posting
from postings.queries.one_posting import stored_rows
from settlement.tables.columns import UTC_TIME, Kind
from tests.market import DAY, at, publish, settle, user
from tests.postings.gates.random_market import INTERVALS, RandomMarket, Shape, party

pytestmark = pytest.mark.django_db

TRIAL = {interval: number for number, interval in enumerate(INTERVALS)}
ROUNDING = 0.005
"""Of a series' own spread. What varies less than this is rounding, and is left out of a fit."""
RECOVERED = 0.05
"""Of a secret's spread. By chance alone, over half of it is left."""
MOST_SERIES = 60
"""Independent ones. With nearly as many as there are trials, anything would fit."""

MARKETS = {
    "every gate passes": Shape(esrs="BCDEH", batteries="CDE", senders="ACDEHB"),
    "one party's batteries": Shape(esrs="BCDEH", batteries="CFG", senders="ACDEHB"),
    "four ESRs, four senders": Shape(esrs="BCDE", batteries="CDE", senders="CDEH"),
    "ESRs of one Counter-Party": Shape(esrs="CFGCF", batteries="B", senders="ACDEHB"),
}
WSL_WITHHELD = ("four ESRs, four senders", "ESRs of one Counter-Party")


class Reader:
    def __init__(self, qse):
        self.qse, self.series, self._fetched = qse, defaultdict(lambda: np.zeros(len(TRIAL))), set()
        self._user = user(qse.lower(), qse, list(Role)) if qse else AnonymousUser()

    def fetch(self):
        """Every figure of every posting, kept even if that is withdrawn later."""
        for posting in Posting.objects.visible_to(self._user).exclude(pk__in=self._fetched):
            self._fetched.add(posting.pk)
            table = REPORTS[posting.report].table
            names = [name for name in table.key if table.schema.field(name).type != UTC_TIME]
            numbers = {column.field for column in table.columns if column.kind is Kind.NUMBER}
            for row in stored_rows(posting).to_pylist() if numbers else ():
                for field in numbers if row[table.time] in TRIAL else ():
                    key = (posting.report, posting.version, *map(row.get, names), field)
                    self.series[key][TRIAL[row[table.time]]] = row[field] or 0

    def derived(self):
        """The market's totals, as a QSE's own load, UFE and share give them."""

        def own(report, field, run):
            found = (
                v for k, v in self.series.items() if (k[0], k[2], k[-1]) == (report, run, field)
            )
            return sum(found, np.zeros(len(TRIAL)))

        all_load = None
        for run in ("INITIAL", "FINAL"):
            load, ufe, aml = (own("qse-aml", f"{each}_mwh", run) for each in ("load", "ufe", "aml"))
            if not load.all():
                continue
            yield from (load / ufe, ufe / load)
            if (share := own("load-ratio-share", "share", run)).all():
                yield aml / share
                all_load = load / share
            if all_load is not None:
                yield all_load * ufe / load

    def recovers(self, secrets):
        known = np.array([*self.series.values(), *self.derived()])
        known = known[known.std(axis=1) > 1e-9]
        known = (known - known.mean(axis=1, keepdims=True)) / known.std(axis=1, keepdims=True)
        _, sizes, directions = np.linalg.svd(known, full_matrices=False)
        span = directions[sizes > ROUNDING * np.sqrt(len(TRIAL))]
        assert len(span) <= MOST_SERIES

        def left_over(secret):
            secret = secret - secret.mean()
            return (secret - secret @ span.T @ span).std() / secret.std()

        return {name for name, secret in secrets.items() if left_over(secret) < RECOVERED}


def secrets_from(reader, market, wsl_withheld):
    def total(units, mwh):
        return sum(mwh[unit.name] for unit in units)

    others = [unit for unit in market.units if party(unit.qse) != party(reader.qse)]
    groups = {unit.name: [unit] for unit in others}
    for kind in ("generators", "esrs", "batteries"):
        for unit in (unit for unit in getattr(market, kind) if unit in others):
            groups.setdefault(f"the {kind} of {party(unit.qse)}", []).append(unit)
    if wsl_withheld:
        groups["total WSL"] = market.esrs
        groups["total generation"] = [unit for unit in market.units if unit not in market.storage]
        groups["total AML"] = market.units
    secrets = {f"the load of {q}": mwh for q, mwh in market.loads.items() if q != reader.qse}
    for name, units in groups.items():
        first, last = total(units, market.first_mwh), total(units, market.mwh)
        secrets[name] = first
        if (first != last).any():
            secrets |= {f"{name}, corrected": last, f"the change in {name}": last - first}
    return secrets


def within_the_stated_limits(reader, market, found):
    """The one limit of docs/rules.md that these markets reach: a QSE's own UFE tells it how much
    others' meters changed between runs. They have no shared site, no interval with a single ESR
    charging, and no unit that starts; and some SOGs send no telemetry.
    """
    return {
        name for name in found if name.startswith("the change in") and reader.qse in market.loads
    }


@pytest.mark.parametrize(("seed", "name"), list(enumerate(MARKETS)), ids=list(MARKETS))
def test_no_reader_can_work_out_a_secret(seed, name, time_machine):
    time_machine.move_to(at(day=DAY + timedelta(days=10)))
    market = RandomMarket(MARKETS[name], seed)
    market.send_on_time()
    anonymous, with_load, with_storage = readers = [Reader(qse) for qse in ("", "QA", "QB")]
    for step in (lambda: None, settle, market.send_late, settle):
        step()
        publish()
        for reader in readers:
            reader.fetch()

    for reader in readers:
        found = reader.recovers(secrets_from(reader, market, name in WSL_WITHHELD))
        assert found == within_the_stated_limits(reader, market, found), reader.qse

    # The fit can find what is there: each reader has what is meant for it.
    dispatched = sum(market.mwh[unit.name] for unit in market.generators[1:])
    assert anonymous.recovers({"output": dispatched})
    assert with_load.recovers({"own load": market.loads["QA"]})
    own = next(unit for unit in market.storage if unit.qse == "QB")
    assert with_storage.recovers({"own storage": market.mwh[own.name]})
    wsl = {"WSL": sum(market.first_mwh[unit.name] for unit in market.esrs)}
    assert bool(with_storage.recovers(wsl)) == (name not in WSL_WITHHELD)
