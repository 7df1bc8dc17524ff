"""A security administrator's journey, and a new user's. Each run invites a user of its own."""

import secrets

import pytest
from playwright.sync_api import expect

from tests.browser.pressing import press
from tests.people import PASSWORD, link_in, totp


@pytest.fixture
def invited(page, sign_in, check_accessibility):
    """A new user's name. The administrator is signed in, and on that user's page."""
    name = f"user-{secrets.token_hex(3)}"
    sign_in("usa")
    page.goto("/accounts/company/")
    press(page, "Invite a user", "link")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Email address").fill(f"{name}@demo.invalid")
    page.get_by_label("First name").fill("<script>alert(1)</script>")
    page.get_by_label("extracts").check()
    check_accessibility()
    press(page, "Send the invitation")
    expect(page.get_by_text("This portal has no mail server")).to_be_visible()
    return name


def newest_link(demo, name):
    files = sorted((demo.home / "mail").iterdir(), key=lambda file: file.stat().st_mtime)
    return link_in([file.read_text() for file in files if f"To: {name}@" in file.read_text()][-1])


def test_an_administrator_grants_and_takes_away(demo, page, invited, check_accessibility):
    def status(key):
        return demo.get("/api/v1/reports/sog-settlement/rows/", key, limit=1).status_code

    member = page.url
    press(page, "Issue a key", "link")
    page.get_by_label("What it is for").fill("Nightly download")
    press(page, "Issue the key")
    key = page.inner_text("#key")
    check_accessibility()
    assert status(key) == 200

    press(page, "I have copied it", "link")
    assert key not in page.content()
    expect(page.get_by_role("row", name="Nightly download")).not_to_contain_text("Never")
    expect(page.get_by_text("<script>alert(1)</script>")).to_be_visible()
    page.get_by_label("extracts").uncheck()
    press(page, "Save")
    check_accessibility()
    assert status(key) == 404
    press(page, "Revoke Nightly download")
    assert status(key) == 401

    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 375, "height": 700})
    for path in ("/accounts/", "/accounts/company/", member):
        page.goto(path)
        check_accessibility()
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
    press(page, "Remove this user", "link")
    press(page, f"Remove {invited}")
    expect(page.get_by_role("table")).not_to_contain_text(invited)


def test_a_new_user_sets_up_an_app_is_locked_out_and_gets_back_in(
    demo, page, invited, sign_in, check_accessibility
):
    def set_password(password):
        page.goto(newest_link(demo, invited))
        page.get_by_label("New password").fill(password)
        page.get_by_label("The same again").fill(password)
        check_accessibility()
        press(page, "Set the password")

    def give_password(password):
        page.get_by_label("Username").fill(invited)
        page.get_by_label("Password").fill(password)
        press(page, "Sign in")

    member = page.url
    press(page, "Sign out")
    set_password(PASSWORD)
    sign_in(invited, PASSWORD)
    page.goto("/accounts/")
    press(page, "Set up two-step sign-in", "link")
    secret = page.inner_text("#secret")
    assert page.locator(".qr").evaluate("image => image.naturalWidth") > 100
    check_accessibility()
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_label("The code that the app shows").fill(totp(secret))
    press(page, "Turn it on")
    expect(page.locator(".codes li")).to_have_count(8)
    press(page, "Sign out")

    page.goto("/accounts/login/")
    for _ in range(5):
        give_password("not the password")
    expect(page.get_by_text("Too many wrong tries")).to_be_visible()
    assert "429" in page.errors.pop()
    check_accessibility()
    press(page, "Forgotten your password?", "link")
    page.get_by_label("Email address").fill(f"{invited}@demo.invalid")
    press(page, "Mail the link")
    set_password(f"{PASSWORD}, and new")
    give_password(f"{PASSWORD}, and new")
    check_accessibility()
    page.get_by_label("Code").fill(totp(secret, steps_ahead=1))
    press(page, "Continue")
    page.goto("/accounts/")
    expect(page.get_by_text("8 recovery codes left")).to_be_visible()

    sign_in("usa")
    page.goto(member)
    press(page, "Remove this user", "link")
    press(page, f"Remove {invited}")
