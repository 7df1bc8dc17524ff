"""Figures in Python's own fractions, to check the formulas apart from their arithmetic."""

from decimal import ROUND_HALF_UP, Decimal, localcontext
from fractions import Fraction

import pandas as pd
from hypothesis import strategies as st

from settlement.formulas.exact import Exact
from tests.market import at

START = at("12:00")


def figures(least, most, places=6):
    return st.integers(least * 10**places, most * 10**places).map(lambda n: Fraction(n, 10**places))


def cents(value):
    with localcontext(prec=60):
        exact = Decimal(value.numerator) / Decimal(value.denominator)
    return Fraction(exact.quantize(Decimal("0.01"), ROUND_HALF_UP))


def frame(rows, **constants):
    table = pd.DataFrame(rows).assign(**constants)
    return table.map(lambda cell: Exact(cell) if isinstance(cell, Fraction) else cell)
