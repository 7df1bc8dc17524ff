"""A tiny market to bid in. QA and QB share the Counter-Party CPA, and QC has CPC.

It is the morning before DAY, a Wednesday. On the nth of the last 30 days, every hour's day-ahead
price is n dollars, so that the pth percentile is 1 + 0.29p: $25.65 at the 85th.
"""

from datetime import date, timedelta

from django.test import Client

from settlement.bidding.models import CreditTerms, ResourceTerms
from settlement.market.models import ParameterValue
from settlement.registry.models import Participant
from tests import market
from tests.market import DAY, Unit, at

EVE = DAY - timedelta(days=1)
MORNING = at("07:00", EVE)
API = "/api/v1/bidding"
POINTS = ("HB_WEST", "HB_NORTH", "MINE_RN", "GAS_RN", "BIG_RN", "BESS_RN")
UNITS = (
    Unit("MINE", "CLR", mw=40, behind=("CLR",)),
    Unit("GAS", "GEN", mw=100),
    Unit("BIG", "GEN", mw=200),
    Unit("BESS", "ESR", mw=10, behind=("WSL",)),
    Unit("THEIRS", "CLR", "QC", mw=40, behind=("CLR",)),
)


def past_days(count=30, today=EVE):
    return [today - timedelta(days=count - n) for n in range(count)]


def hour_cells(moment):
    local = moment.astimezone(market.CHICAGO)
    return f"{local:%m/%d/%Y},{local.hour + 1},{'NY'[local.fold]}"


def hourly(header, days, cells):
    """`cells(n)` is the nth day's rows for each hour, counting from 1."""
    rows = [
        f"{hour_cells(hour)},{row}"
        for n, day in enumerate(days, start=1)
        for hour in market.moments(day, 60)
        for row in cells(n)
    ]
    return market.send(f"{market.HOUR},{header}", rows)


def day_ahead_prices(days):
    hourly("SettlementPoint,SettlementPointPrice", days, lambda n: [f"{p},{n}" for p in POINTS])


def open_market(limit=10_000, days=30, today=EVE, units=UNITS):
    market.register(*units)
    Participant.objects.filter(short_name="QB").update(counter_party=participant("CPA"))
    for name in ("CPA", "CPC"):
        CreditTerms.objects.create(
            counter_party=participant(name), first_day=date(2026, 1, 1), limit=limit
        )
    if days:
        day_ahead_prices(past_days(days, today))


def participant(name):
    return Participant.objects.get(short_name=name)


def set_terms(**terms):
    CreditTerms.objects.filter(counter_party__short_name="CPA").update(**terms)


def rate(resource, **terms):
    ResourceTerms.objects.create(resource=resource, first_day=date(2026, 1, 1), **terms)


def set_parameter(name, value):
    assert ParameterValue.objects.filter(parameter=name).update(value=value)


def bid(kind, pairs="", hours=(1, 1), day=DAY, **fields):
    split = (pair.partition("@") for pair in pairs.split())
    return {
        "kind": kind,
        "day": str(day),
        "first_hour": hours[0],
        "last_hour": hours[1],
        "pairs": [{"mw": mw, "price": price or None} for mw, _, price in split],
        **fields,
    }


def curve(pairs, hours=(1, 1), day=DAY, **fields):
    usual = {"resource": "MINE", "expires_at": at(day=day + timedelta(days=1)).isoformat()}
    return bid("BID_CURVE", pairs, hours, day, **usual | fields)


def energy_bid(name, pairs, hours=(1, 1), **fields):
    return bid("ENERGY_BID", pairs, hours, **{"bid_id": name, "point": "HB_WEST"} | fields)


def plan(resource, endings, status="ON", low=20, high=100, day=DAY, **fields):
    limits = {"hsl": high, "hel": high, "lsl": low, "lel": low}
    shared = {"resource": resource, "day": str(day), "status": status, **limits, **fields}
    return [shared | {"hour": ending} for ending in endings]


class Qse:
    """A QSE's program, with a key of its own."""

    def __init__(self, name):
        self.user = market.user(name.lower(), name, ["bidding"])
        self.client = Client(headers={"Host": "localhost", **market.bearer(self.user)})

    def post(self, route, **body):
        return self.client.post(f"{API}/{route}/", body, "application/json")

    def get(self, route, **query):
        answer = self.client.get(f"{API}/{route}/", query)
        assert answer.status_code == 200, answer.content
        return answer.json().get("results", answer.json())

    def submit(self, *bids):
        answer = self.post("bids", bids=bids)
        assert answer.status_code == 201, answer.content
        return answer.json()["bids"]

    def outcomes(self, *bids):
        """Of each, its reasons, or else the exposure that it added."""
        return [" ".join(each["reasons"]) or each["exposure"] for each in self.submit(*bids)]

    def plan(self, *runs):
        answer = self.post("plans", hours=[hour for run in runs for hour in run])
        assert answer.status_code == 201, answer.content
        return {each["resource"]: each["reasons"] for each in answer.json()["plans"]}

    def exposure(self, day=DAY):
        return self.get("credit", day=day)["exposure"]
