from tests.browser.pressing import press


def fill_pairs(page, *pairs):
    for number, (mw, price) in enumerate(pairs, start=1):
        page.fill(f"[name=mw{number}]", str(mw))
        page.fill(f"[name=price{number}]", str(price))


def test_a_qse_mends_a_bad_curve_and_sees_it_in_force_and_its_credit_used(
    page, sign_in, check_accessibility
):
    sign_in("qse")
    press(page, "Bidding", "link")
    assert page.inner_text("#used") == "$0.00"
    check_accessibility()

    page.goto("/bidding/new/")
    page.fill("[name=first_hour]", "15")
    page.fill("[name=last_hour]", "16")
    fill_pairs(page, (5, 1), (4, 6000))
    press(page, "Submit")
    reasons = page.get_by_role("alert").inner_text()
    for reason in ("Prices may not rise", "Quantities must rise", "above the cap of $5,000.00"):
        assert reason in reasons
    check_accessibility()

    fill_pairs(page, (5, 2), (8, 1))
    press(page, "Submit")
    # Far below any day-ahead price, so it counts in full: 5 MW at $2 in each of two hours.
    assert page.inner_text("#used") == "$20.00"
    assert page.inner_text("#remaining") == "$249,980.00"
    assert page.locator("#curves svg").count() == 1
    check_accessibility()

    for path in ("/bidding/plans/", "/bidding/curves/", "/bidding/upload/"):
        assert page.goto(path).status == 200
        check_accessibility()
