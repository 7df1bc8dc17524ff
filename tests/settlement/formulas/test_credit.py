"""Worked examples for 4.4.10. The book counts in cents."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement.formulas import credit
from settlement.formulas.credit_book import OBLIGATION, BidKind, Book, Claim, Obligation
from settlement.formulas.exact import Exact as E

HALF, BD, PATH = E(1, 2), E(9, 10), ("A", "B")


@given(st.lists(st.integers(-500, 9000), min_size=1, max_size=31), st.integers(0, 100))
def test_the_percentile_is_numpys_linear_one(values, rank):
    assert float(credit.percentile(values, rank)) == pytest.approx(np.percentile(values, rank))


def test_the_85th_percentile_of_1_to_30_is_exact():
    assert credit.percentile(range(1, 31), 85) == E(2565, 100)


def test_only_positive_differences_count():
    assert credit.positive_percentile([-90, 0, 10, 20], 90) == 19
    assert credit.positive_percentile([-90, 0], 90) == 0


@pytest.mark.parametrize(
    ("bought", "sold", "first", "second"),
    [(0, 0, 1, 0), (100, 0, 1, 0), (100, 25, E(3, 4), 1), (25, 100, 0, E(1, 4)), (0, 50, 1, 0)],
)
def test_the_daily_ratios(bought, sold, first, second):
    assert credit.ratio1(E(bought), E(sold)) == first
    assert credit.ratio2(E(bought), E(sold)) == second


def test_a_factor_is_rounded_to_hundredths():
    assert credit.factor([E(0), E(1, 3)], 50) == E(17, 100)


@pytest.mark.parametrize(
    ("curve", "d", "dollars"),
    [
        ([(10, 0)], 40, 0),
        ([(10, -5)], -40, 0),
        ([(10, 30)], 40, 300),
        ([(10, 100)], 40, 700),  # 40 + half of 60.
        ([(10, 10)], -40, 0),  # -40 + half of 50 is below zero.
        ([(10, 100), (20, 38), (30, 5)], 40, 760),  # The most of 700, 760 and 150.
    ],
)
def test_a_bid(curve, d, dollars):
    assert credit.bid_exposure(curve, E(d), HALF) == dollars


@pytest.mark.parametrize(("b", "dollars"), [(28, 25 * 6 - 10 * 14), (-8, 25 * 6 + 10 * 8)])
def test_an_energy_only_offer_of_which_10_mw_is_likely_to_clear(b, dollars):
    curve = [(10, 30), (25, 31)]
    assert credit.energy_only_offer_exposure(curve, E(30), E(b), E(12), HALF, HALF) == dollars


@pytest.mark.parametrize(("y", "z", "dollars"), [(30, 32, -320), (30, -5, 50), (29, 32, 0)])
def test_a_three_part_offer(y, z, dollars):
    assert credit.three_part_offer_exposure([(10, 30), (25, 31)], E(y), E(z)) == dollars


def test_an_esrs_curve_is_a_bid_below_zero_and_an_offer_above():
    curve = [(-10, 15), (-4, 20), (6, 25), (10, 90)]
    assert credit.bid_offer_exposure(curve, E(40), HALF, E(30), E(32)) == 150 - 6 * 32


def test_ptp_bids():
    assert credit.ptp_exposure(E(10), E(3), E(7)) == 100
    assert credit.ptp_exposure(E(10), E(-3), E(7)) == 70
    assert credit.linked_ptp_exposure(E(10), E(3), E(7), BD) == 97
    assert credit.crr_reduction(E(10), E(3), E(419, 100), BD) == E(1107, 100)  # 4.1 MW.
    assert credit.crr_reduction(E(10), E(-3), E(10), BD) == 0


def test_ancillary_services():
    assert [credit.obligation_exposure(E(10), E(own), E(4)) for own in (-3, 6, 12)] == [40, 16, 0]
    assert [credit.self_arranged_exposure(E(own), E(4)) for own in (-3, 6)] == [12, 0]
    assert credit.service_only_offer_exposure([(5, 1), (8, 2)], E(3)) == 24


def claim(name, cents, hours=range(1), kind=BidKind.ENERGY_BID, qse="QA", **facts):
    return Claim(qse, kind, name, hours, None if cents is None else [cents] * len(hours), **facts)


def test_bids_are_admitted_in_order_up_to_the_last_cent():
    book = Book(1000)
    asked = [claim("a", 600), claim("b", 401, qse="QB"), claim("c", 400, qse="QB"), claim("d", 0)]
    assert [book.admit(each)[0] for each in asked] == [True, False, True, True]
    assert book.remaining == 0


def test_a_bid_replaces_its_namesake_only_in_its_own_hours():
    book = Book(1000)
    book.admit(claim("a", 100, range(4)))
    assert book.admit(claim("a", 150, range(3, 5))) == (True, 200)
    assert book.admit(claim("a", 900, range(2))) == (False, 1600)
    assert book.admit(claim("a", None, range(1, 4))) == (True, -350)
    assert book.charged("QA", BidKind.ENERGY_BID, "a") == {0: 100, 4: 150}


def test_an_offer_that_others_lean_on_cannot_be_cancelled():
    book = Book(100)
    book.admit(claim("offer", -500))
    book.admit(claim("bid", 550))
    assert book.admit(claim("offer", None)) == (False, 500)


def test_over_a_lowered_limit_exposure_may_still_fall():
    book = Book(100)
    book.enter(claim("a", 500))
    assert [book.admit(claim("a", cents))[0] for cents in (501, 400)] == [False, True]


def test_a_train_counts_its_largest_configuration_once():
    book, offer = Book(0), {"kind": BidKind.THREE_PART_OFFER, "train": "CC"}
    steps = [("1X1", -300), ("2X1", -500), ("1X0", -100), ("2X1", None)]
    assert [book.admit(claim(*step, **offer))[1] for step in steps] == [-300, -200, 0, 200]


def test_each_mw_of_an_expiring_crr_offsets_one_bid():
    def ptp(name, cents=10_000):  # 10 MW at $3, where u is $7.
        return claim(name, cents, kind=BidKind.PTP_BID, path=PATH, mw=E(10), price=E(3))

    book = Book(10**6, BD, crrs={(PATH, 0): E(15)})
    assert [book.admit(ptp(name))[1] for name in "abc"] == [7300, 8650, 10_000]
    # A cancelled bid is credited back as though it had been offset, so c leaves $27 behind.
    assert [book.admit(ptp(name, None))[1] for name in "cab"] == [-7300] * 3
    assert book.admit(ptp("d"))[1] == 7300


def test_self_arranging_lowers_an_obligation_and_cancelling_brings_it_back():
    book = Book(10**6, obligations={("QA", "RRS", 0): Obligation(E(10), E(4))})
    own = {"kind": BidKind.SELF_ARRANGED}
    assert book.exposure == 4000
    assert book.admit(claim("RRS", 0, mw=E(6), **own))[1] == -2400
    assert book.admit(claim("RRS", 1200, mw=E(-3), **own))[1] == 3600
    assert book.admit(claim("RRS", None, **own))[1] == -1200
    assert +book.by_type == {OBLIGATION: 4000}


@given(st.lists(st.tuples(st.sampled_from("abc"), st.none() | st.integers(-400, 700)), max_size=30))
def test_no_sequence_passes_the_limit_and_replaying_the_admitted_gives_the_same_book(steps):
    book, again, standing = Book(1000), Book(1000), {}
    for name, cents in steps:
        if book.admit(claim(name, cents))[0]:
            again.enter(claim(name, cents))
            standing[name] = cents or 0
        assert book.exposure == again.exposure == sum(standing.values()) <= 1000
