from django.db import models


class Heartbeat(models.Model):
    """When a queue's worker last finished a task that only beat sends."""

    queue = models.CharField(max_length=32, primary_key=True)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.queue
