"""What a person does to get in: types a password, reads a mail, looks at an authenticator app."""

import base64
import hmac
import re
import time

from django.db import connection
from django.test.utils import CaptureQueriesContext

PASSWORD = "a long password"


def totp(secret, steps_ahead=0):
    """RFC 6238, worked out apart from the library that checks it."""
    counter = int(time.time()) // 30 + steps_ahead
    digest = hmac.digest(base64.b32decode(secret), counter.to_bytes(8), "sha1")
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def link_in(mail):
    return re.search(r"https?://[^/]+(/accounts/password/\S+)", mail)[1]


def sign_in(client, name, password=PASSWORD, **fields):
    return client.post("/accounts/login/", {"username": name, "password": password, **fields})


def signed_in_as(client):
    """By what a page shows, and not by what the session holds."""
    answer = client.get("/accounts/")
    return str(answer.context["user"]) if answer.status_code == 200 else None


def set_password(client, link, password):
    form = client.get(link, follow=True).request["PATH_INFO"]
    return client.post(form, {"new_password1": password, "new_password2": password})


def set_up_two_step(client):
    """Gives the app's key and the recovery codes."""
    secret = client.get("/accounts/two-step/").context["secret"]
    done = client.post("/accounts/two-step/", {"code": totp(secret), "password": PASSWORD})
    return secret, done.context["codes"]


def queries_for(client, path):
    client.get(path)  # The first fills Django's caches.
    with CaptureQueriesContext(connection) as made:
        assert client.get(path).status_code == 200
    return len(made)
