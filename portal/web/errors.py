"""A page's answer to an address that it cannot read."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from postings.queries.filters import BadFilter


def explains_bad_filters(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def explaining(request: HttpRequest, **named: Any) -> HttpResponse:
        try:
            return view(request, **named)
        except BadFilter as error:
            return render(request, "bad_filter.html", {"error": error}, status=400)

    return explaining
