"""What a day would settle to, without storing anything."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from settlement.formulas.exact import as_decimal, totals
from settlement.runs import day_ahead, real_time
from settlement.runs.basis import PinnedInputs
from settlement.runs.models import Market


def totals_by_qse(day: date, market: Market, also: Collection[int] = ()) -> dict[str, Decimal]:
    """Each QSE's total in dollars, as things stand or with the held slices in `also`.

    Negative is paid to the QSE. One with nothing to settle is left out. Raises `MissingInput`.
    """
    if market == Market.DAY_AHEAD:
        charges = day_ahead.settle_day_ahead(PinnedInputs.now(day, day_ahead.FEEDS, also)).charges
    else:
        charges = real_time.settle_real_time(PinnedInputs.now(day, real_time.FEEDS, also)).charges
    sums = totals(charges, ["qse"], "amount").itertuples(index=False)
    return {qse: as_decimal(amount) for qse, amount in sorted(sums)}
