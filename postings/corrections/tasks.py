from celery import shared_task
from django.utils import timezone

from postings.corrections import judging


@shared_task
def judge_corrections() -> None:
    judging.judge_due(timezone.now())
