"""Made `format-1-leaks.tar.xz`, when run with the release of that format: postings that gave
figures away. It is never made again.
"""

from datetime import timedelta

import time_machine

from tests.stored.making import store


def fill():
    from django.db import connection

    from postings.due.duties import open_elapsed
    from tests import market, offers
    from tests.market import DAY, QSES, Unit, at

    gas = [Unit(f"G{qse}", "GEN", qse, 500) for qse in QSES[:4]]
    esrs = [Unit(f"E{qse}", "ESR", qse, 10, ("WSL",)) for qse in QSES]
    senders = [Unit(qse, "SOTSG", qse, 900, telemetry="Y") for qse in QSES]
    units = [*gas, *esrs, *senders, Unit("STORE", "SODES", "QE", behind=("WSL",))]
    slugs = ("generation-totals", "wsl-totals", "sog-injection", "2-day-sced-curves")

    def send(mw, dispatched, meters):
        market.telemetry({at(clock): mw for clock in ("12:00", "12:05", "12:10")})
        offers.snapshots(*(offers.snapshot_row(unit.name) for unit in dispatched))
        market.readings(meters)
        market.settle()
        market.publish(*slugs)

    with time_machine.travel(at(day=DAY + timedelta(days=10))):
        market.command("publish")  # Prepares the home.
        market.register(*units)
        market.flat_prices({f"{unit.name}_BUS": 1 for unit in units})
        market.adders({at("23:55", DAY - timedelta(days=1)): 0})
        market.load({"QA": 400})
        meters = {f"{u.name}_{kind}": -1 for u in units for kind in ("NET", *u.behind) if u.behind}
        meters |= {f"{unit.name}_NET": 50 for unit in (*gas, *senders)}
        send(dict.fromkeys(QSES, 200), gas[:3], meters)
        send({"QA": 237}, gas[3:], {"EQA_NET": -3, "EQA_WSL": -3})
        open_elapsed(at(day=DAY + timedelta(days=10)))
    connection.close()


if __name__ == "__main__":
    store(fill, "format-1-leaks")
