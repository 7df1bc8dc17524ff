"""Postings: the change feed, each one's facts, and its file."""

from typing import Any

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from portal.api.base import LARGEST_ID, FileView, attachment, same_url, whole_number
from portal.api.errors import ErrorSerializer
from portal.audit import note_read
from portal.lookups import report_or_404
from postings.areas import Reader
from postings.filters import check_names, parse_day, parsed
from postings.models import Posting, PostingQuerySet

_PAGE_SIZE, _LARGEST_PAGE = 1000, 5000
# A hash of a one-figure file gives the figure away to anyone who cares to try them all.
_CONTENT_FACTS = ("sha256", "csv_sha256", "size", "row_count", "download")


class PostingSerializer(serializers.ModelSerializer):
    recipient = serializers.CharField(source="recipient.short_name", allow_null=True)
    settlement_run = serializers.CharField(source="run.kind", allow_null=True)
    status = serializers.ChoiceField(["current", "replaced", "withdrawn"])
    sha256 = serializers.CharField(allow_null=True, help_text="Of the zip.")
    csv_sha256 = serializers.CharField(allow_null=True, help_text="Of the CSV inside it.")
    size = serializers.IntegerField(allow_null=True)
    row_count = serializers.IntegerField(allow_null=True)
    download = serializers.SerializerMethodField()

    class Meta:
        model = Posting
        fields = [
            "id",
            "cursor",
            "report",
            "recipient",
            "day",
            "period_start",
            "period_end",
            "settlement_run",
            "version",
            "replaces",
            "status",
            "posted_at",
            "backfilled",
            "incomplete",
            "withdrawn_at",
            "withdrawal_reason",
            "file_name",
            *_CONTENT_FACTS,
        ]

    def get_download(self, posting: Posting) -> str | None:
        return reverse("api:posting-download", [posting.pk], request=self.context["request"])

    def to_representation(self, posting: Posting) -> dict[str, Any]:
        facts = super().to_representation(posting)
        if posting.withdrawn_at and not Reader.of(self.context["request"].user).staff:
            facts |= dict.fromkeys(_CONTENT_FACTS)
        return facts


class PostingPageSerializer(serializers.Serializer):
    results = PostingSerializer(many=True)
    next = serializers.URLField(allow_null=True)
    cursor = serializers.IntegerField(help_text="Pass it as `after` to get what comes later.")


def _announced(request: Request) -> PostingQuerySet:
    return Posting.objects.announced_to(request.user).select_related("recipient", "run")


class PostingList(APIView):
    @extend_schema(
        operation_id="list_postings",
        parameters=[
            OpenApiParameter("report", description="A report's slug.", many=True),
            OpenApiParameter("day", description="An Operating Day, as 2026-06-10."),
            OpenApiParameter("after", {"type": "integer", "minimum": 0}, description="A cursor."),
            OpenApiParameter("limit", {"type": "integer", "minimum": 1, "maximum": _LARGEST_PAGE}),
        ],
        responses={200: PostingPageSerializer, 400: ErrorSerializer, 404: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        """The change feed, oldest first. A posting that is withdrawn comes once more, to say so."""
        parameters = request.query_params
        check_names(parameters, ["report", "day", "after", "limit"])
        after = whole_number(request, "after", 0, (0, LARGEST_ID))
        limit = whole_number(request, "limit", _PAGE_SIZE, (1, _LARGEST_PAGE))
        postings = _announced(request).filter(cursor__gt=after)
        slugs = [slug for text in parameters.getlist("report") for slug in text.split(",") if slug]
        if slugs:
            postings = postings.filter(
                report__in=[report_or_404(request.user, s).slug for s in slugs]
            )
        if day := parameters.get("day"):
            postings = postings.filter(day=parsed("day", day, parse_day))
        found = list(postings.order_by("cursor")[: limit + 1])
        cursor = found[:limit][-1].cursor if found else after
        page = {
            "results": found[:limit],
            "next": same_url(request, "after", cursor) if len(found) > limit else None,
            "cursor": cursor,
        }
        return Response(PostingPageSerializer(page, context={"request": request}).data)


class PostingDetail(APIView):
    @extend_schema(
        operation_id="get_posting", responses={200: PostingSerializer, 404: ErrorSerializer}
    )
    def get(self, request: Request, id: int) -> Response:
        """One posting's facts."""
        posting = get_object_or_404(_announced(request), pk=id)
        return Response(PostingSerializer(posting, context={"request": request}).data)


class PostingDownload(FileView):
    @extend_schema(
        operation_id="download_posting",
        responses={(200, "application/zip"): bytes, 404: ErrorSerializer},
    )
    def get(self, request: Request, id: int) -> FileResponse:
        """The posting as it was posted: one CSV in a zip."""
        posting = get_object_or_404(Posting.objects.visible_to(request.user), pk=id)
        note_read(request, posting.declaration)
        return attachment(posting.zip_file, posting.file_name, "application/zip")
