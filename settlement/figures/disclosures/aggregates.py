"""Parts summed by Disclosure Area into rows, with the marks that the gates need."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from settlement.figures.inputs import Figures
from settlement.figures.span import Span
from settlement.formulas.curve_sums import MW_PLACES, PRICE_PLACES, demand_curve, supply_curve
from settlement.formulas.disclosure import AREAS, SYSTEM, Part, gathered
from settlement.formulas.exact import ZERO
from settlement.tables.columns import UTC_TIME
from settlement.tables.frames import decimals


def curve_rows(
    span: Span, time: str, parts: Iterable[Part], demand: Collection[str] = ()
) -> Figures:
    """`time`, aggregate, area, step, mw and price. The aggregates in `demand` sum bids."""
    offers, marks = gathered(parts)
    keys = sorted(offers)
    summed = [(demand_curve if key[1] in demand else supply_curve)(offers[key]) for key in keys]
    lengths = [len(each.mw) for each in summed]
    curve = np.repeat(np.arange(len(keys)), lengths)
    times, aggregates, areas = zip(*keys, strict=True) if keys else ((), (), ())
    rows = {
        time: pa.array(times, UTC_TIME).take(curve),
        "aggregate": pa.array(aggregates, pa.string()).take(curve),
        "area": pa.array(areas, pa.string()).take(curve),
        "step": _joined([np.arange(1, length + 1) for length in lengths]),
        "mw": decimals(_joined([each.mw for each in summed]), MW_PLACES),
        "price": decimals(_joined([each.price for each in summed]), PRICE_PLACES),
    }
    return span.figures(pa.table(rows), marks)


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, np.int64), *arrays])


def total_rows(span: Span, time: str, parts: Iterable[Part]) -> Figures:
    """`time`, aggregate, area and mw."""
    values, marks = gathered(parts)
    totals = [(*key, sum(each, ZERO)) for key, each in values.items()]
    rows = pd.DataFrame(totals, columns=[time, "aggregate", "area", "mw"])
    return span.figures(rows, marks)


def total_cells(
    span: Span,
    time: str,
    parts: Iterable[Part],
    aggregates: Sequence[str],
    moments: pa.ChunkedArray,
    areas: Sequence[str] = (SYSTEM, *AREAS),
) -> Figures:
    """`time`, area and a column for each aggregate. A sum of nothing is zero."""
    values, marks = gathered(parts)
    totals = [
        (moment, area, *(sum(values.get((moment, each, area), ()), ZERO) for each in aggregates))
        for moment in moments.unique().to_pylist()
        for area in areas
    ]
    return span.figures(pd.DataFrame(totals, columns=[time, "area", *aggregates]), marks)
