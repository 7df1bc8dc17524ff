from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from portal.accounts.models import ApiKey, User

# Recording every use would make every read a write.
_LAST_USE_PRECISION = timedelta(minutes=1)


class ApiKeyAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, ApiKey]:
        now = timezone.now()
        found = ApiKey.valid(key, now)
        if found is None:
            raise AuthenticationFailed("This API key is unknown, expired or revoked.")
        if found.last_used_at is None or now - found.last_used_at > _LAST_USE_PRECISION:
            ApiKey.objects.filter(pk=found.pk).update(last_used_at=now)
        return found.user, found


class ApiKeyScheme(OpenApiAuthenticationExtension):
    target_class = ApiKeyAuthentication
    name = "apiKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
