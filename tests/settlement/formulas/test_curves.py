from fractions import Fraction
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.formulas.curve_sums import demand_curve, supply_curve
from settlement.formulas.curves import (
    Limited,
    at_or_above,
    charging_part,
    dearest_selected,
    price_at,
)
from settlement.formulas.disclosure import AREAS, NO_AREA, SYSTEM, withheld_areas
from settlement.formulas.exact import Exact

# Few values, so that flat and upright steps, shared prices and halves of a last place are common.
FEW = st.integers(-12, 12)
MW_STEPS = [Fraction(1, 7), Fraction(1, 2000), Fraction(1, 6000), Fraction(10**8)]
PRICE_STEPS = [Fraction(1, 10**6), Fraction(7, 100), Fraction(10**8 - 1)]


@st.composite
def offers(draw):
    def rising(steps, count):
        step = draw(st.shared(st.sampled_from(steps), key=str(steps)))
        return sorted(n * step for n in draw(st.lists(FEW, min_size=count, max_size=count)))

    count = draw(st.integers(1, 6))
    points = zip(rising(MW_STEPS, count), rising(PRICE_STEPS, count), strict=True)
    return list(points), *rising(MW_STEPS, 2)


def curve(*points):
    return tuple((Exact(mw), Exact(price)) for mw, price in points)


def thousandths(mw):
    return int(abs(mw) * 1000 + Fraction(1, 2)) * (1 if mw > 0 else -1)


def dispatched(points, low, high, price):
    """One Resource, the slow way: the most MW that it offers at the price, within its limits."""
    if price < points[0][1]:
        return low
    if price >= points[-1][1]:
        return high
    reached = [mw for mw, asked in points if asked <= price]
    for (mw, asked), (next_mw, next_asked) in pairwise(points):
        if asked < price < next_asked:
            reached.append(mw + (next_mw - mw) * (price - asked) / (next_asked - asked))
    return min(max(max(reached), low), high)


@settings(max_examples=300)
@given(st.lists(offers(), min_size=1, max_size=6), st.sampled_from([1, -1]))
def test_an_aggregate_curve_is_the_sum_of_each_resource_at_each_price(resources, sign):
    """With `sign` -1 the same curves are bids, whose prices fall."""
    prices = sorted({price for points, _, _ in resources for _, price in points})
    expected = [(sum(dispatched(*each, price) for each in resources), price) for price in prices]
    least = sum(low for _, low, _ in resources)
    if expected[0][0] != least:
        expected.insert(0, (least, prices[0]))
    limited = [
        Limited(curve(*((mw, sign * price) for mw, price in points)), Exact(low), Exact(high))
        for points, low, high in resources
    ]
    summed = (supply_curve if sign > 0 else demand_curve)(limited)
    assert summed.mw.tolist() == [thousandths(mw) for mw, _ in expected]
    assert summed.price.tolist() == [sign * price * 10**6 for _, price in expected]
    assert summed.mw[-1] == thousandths(sum(high for _, _, high in resources))


@pytest.mark.parametrize(("low", "rounded"), [(0, 1), (Exact(-1, 1000), -1)])
def test_thirds_that_sum_to_half_of_the_last_place_round_away_from_zero(low, rounded):
    """At $1 the slopes give 1/6 and 2/6 of a thousandth of a MW."""
    slopes = [curve((0, 0), (Exact(n, 2000), 3)) for n in (1, 2)]
    offers = [Limited(each, Exact(0), each[-1][0]) for each in slopes]
    summed = supply_curve([*offers, Limited(curve((low, 1)), Exact(low), Exact(low))])
    assert (summed.price[1], summed.mw[1]) == (10**6, rounded)


def test_a_price_finer_than_a_feed_can_hold_is_refused():
    with pytest.raises(ValueError, match="more than 6 places"):
        supply_curve([Limited(curve((1, Exact(1, 3))), Exact(0), Exact(1))])


def test_an_esrs_charging_is_a_bid():
    bid = charging_part(curve((-50, 10), (0, 20), (0, 30), (50, 40)))
    mw, price = demand_curve([bid])
    assert (list(mw / 1000), list(price / 10**6)) == ([0, 0, 0, 50], [40, 30, 20, 10])


@pytest.mark.parametrize(("mw", "price"), [(0, 10), (15, 15), (20, 20), (25, 45), (99, 50)])
def test_the_price_at_an_upright_step_is_that_of_the_last_mw_before_it(mw, price):
    assert price_at(curve((10, 10), (20, 20), (20, 40), (30, 50)), Exact(mw)) == price


@pytest.mark.parametrize(
    ("threshold", "part"),
    [(5, [(0, 10), (10, 30)]), (25, [(7.5, 25), (10, 30)]), (30, [(10, 30)]), (31, [])],
)
def test_the_dear_part_of_an_offer_begins_where_it_reaches_the_threshold(threshold, part):
    assert list(at_or_above(curve((0, 10), (10, 30)), Exact(threshold))) == part


@pytest.mark.parametrize(("award", "found"), [(0, None), (5, (5, 1)), (6, (7, 9)), (99, (7, 9))])
def test_an_award_fills_the_cheapest_blocks_first(award, found):
    assert dearest_selected(curve((3, 9), (5, 1), (4, 9), (0, 20)), Exact(award)) == found


@pytest.mark.parametrize(
    ("qses", "withheld"),
    [
        ({"North": "ABC", "West": "ABC"}, set()),
        ({"North": "AB", "South": "ABCD", "West": "ABC"}, {"North", "West"}),
        ({"North": "AB", "South": "C", "West": "ABC"}, {"North", "South"}),
        ({"North": "A", "South": "A", "West": "ABC"}, {"North", "South", "West"}),
        ({"North": "A", "South": "B"}, {"North", "South", SYSTEM}),
        ({NO_AREA: "A", "North": "ABC", "West": "ABCD"}, {NO_AREA, "North"}),
    ],
)
def test_a_thin_area_is_withheld_with_whatever_would_give_it_away(qses, withheld):
    assert withheld_areas(qses, 3) == withheld


@given(st.dictionaries(st.sampled_from([*AREAS, NO_AREA]), st.sets(st.sampled_from("ABCDE"))))
def test_nothing_that_can_be_worked_out_from_the_posted_areas_has_under_three_qses(qses):
    withheld = withheld_areas(qses, 3)
    posted = [area for area in qses if area and area not in withheld]
    sums = [set(areas) for n in range(len(posted) + 1) for areas in combinations(posted, n)]
    if SYSTEM not in withheld:
        sums += [set(qses) - areas for areas in sums]
    assert not any(0 < len({qse for area in areas for qse in qses[area]}) < 3 for areas in sums)
