"""The Celery app: two queues, so that a settlement run never holds up a real-time posting."""

import os
from typing import Any

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
# Django's checks would import every view into each worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

REAL_TIME, BACKLOG = QUEUES = ("real-time", "backlog")

# Task, queue, and seconds between beats (None if only an arrival sends it).
_TASKS = [
    ("postings.tasks.publish_prompt", REAL_TIME, None),
    ("postings.tasks.watch_clock", REAL_TIME, 5),
    ("postings.tasks.take_inbox", REAL_TIME, 2),
    ("postings.tasks.publish_backlog", BACKLOG, 5),
    ("postings.tasks.settle_due", BACKLOG, 10),
    ("postings.tasks.review_postings", BACKLOG, 60),
    ("postings.tasks.compact", BACKLOG, 60),
    ("postings.tasks.expire", BACKLOG, 3600),
    ("postings.corrections.tasks.judge_corrections", BACKLOG, 10),
    ("portal.bidding.tasks.warn_staff", BACKLOG, 60),
    ("portal.bidding.tasks.review_credit", BACKLOG, 300),
    ("portal.bidding.tasks.pass_to_disclosures", BACKLOG, 300),
    ("portal.desk.tasks.mail_misses", BACKLOG, 60),
    ("portal.accounts.tasks.clear_sessions", BACKLOG, 3600),
    ("portal.upkeep.tasks.sweep_orphans", BACKLOG, 600),
]

app = Celery("gridpost", include=sorted({task.rpartition(".")[0] for task, _, _ in _TASKS}))
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.update(
    task_ignore_result=True,
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_routes={task: {"queue": queue} for task, queue, _ in _TASKS},
    beat_schedule={
        # Beats that pile up behind a long task lapse: a later one does the same work.
        task: {"task": task, "schedule": every, "options": {"expires": 120}}
        for task, _, every in _TASKS
        if every
    },
)
app.set_default()


@signals.setup_logging.connect
def _keep_django_logging(**_: Any) -> None:
    """Having a receiver is what stops Celery from replacing the handlers."""
