import hashlib
import secrets
from datetime import datetime, timedelta

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from postings.areas import Reader, Role
from settlement.registry.models import Participant

_KEY_PREFIX = "gp_"
# Recording every use would make every read a write.
_LAST_USE_PRECISION = timedelta(minutes=1)


class User(AbstractUser):
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, blank=True, related_name="users"
    )
    roles = models.JSONField(default=list, blank=True)
    eceii = models.BooleanField(
        "may read ECEII", default=False, help_text="Counts only while the participant is eligible."
    )
    history = HistoricalRecords(excluded_fields=["password", "last_login"])

    def clean(self) -> None:
        super().clean()
        if Role.EXTRACTS in self.roles and self.participant is None:
            raise ValidationError(f"The role {Role.EXTRACTS} needs a participant.")

    @property
    def may_send_feeds(self) -> bool:
        return self.is_staff or Role.FEEDS in self.roles

    def as_reader(self) -> Reader:
        eceii = bool(self.eceii and self.participant and self.participant.eceii_eligible)
        return Reader(self.is_staff, self.participant_id, frozenset(self.roles), eceii)


class ApiKey(models.Model):
    """Only a key's hash is kept. Keys are long and random, so a fast hash is enough."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_keys")
    name = models.CharField(max_length=100)
    hint = models.CharField(max_length=12, editable=False, help_text="How the key begins.")
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return f"{self.hint}… ({self.name})"

    @classmethod
    def issue(cls, user: User, name: str, expires_at: datetime | None = None) -> str:
        key = _KEY_PREFIX + secrets.token_hex(24)
        cls.objects.create(
            user=user, name=name, hint=key[:9], sha256=_hashed(key), expires_at=expires_at
        )
        return key

    @classmethod
    def valid(cls, key: str, now: datetime) -> "ApiKey | None":
        keys = cls.objects.filter(sha256=_hashed(key), revoked_at=None, user__is_active=True)
        return keys.exclude(expires_at__lte=now).select_related("user__participant").first()

    def note_use(self, now: datetime) -> None:
        if self.last_used_at is None or now - self.last_used_at > _LAST_USE_PRECISION:
            ApiKey.objects.filter(pk=self.pk).update(last_used_at=now)


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()
