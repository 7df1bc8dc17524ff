"""Every error is JSON with a `detail` that names the cause."""

from typing import Any

from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from postings.filters import BadFilter
from postings.formats.xlsx_file import TooManyRows


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField()


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, BadFilter | TooManyRows):
        error = exceptions.ParseError(str(error))
    elif isinstance(error, Http404):
        # The same words whether it is absent or forbidden.
        error = exceptions.NotFound()
    return exception_handler(error, context)
