"""Wakes a worker once a change has committed. The due table holds the work, not the queue."""

import logging
from functools import partial

from celery import current_app
from django.db import transaction
from kombu.exceptions import OperationalError

logger = logging.getLogger(__name__)


def wake_worker(prompt: bool) -> None:
    task = "postings.tasks.publish_prompt" if prompt else "postings.tasks.publish_backlog"
    transaction.on_commit(partial(_send, task), robust=True)


def _send(task: str) -> None:
    try:
        with current_app.connection_for_write(transport_options={"max_retries": 0}) as broker:
            current_app.send_task(task, connection=broker, retry=False, ignore_result=True)
    except (OperationalError, OSError) as error:
        logger.debug("No broker (%s); the next sweep or `publish` will do the work", error)
