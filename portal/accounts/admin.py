from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import UserChangeForm
from django.http import HttpRequest

from portal.accounts.models import ApiKey, User
from postings.areas import Role


class UserForm(UserChangeForm):
    roles = forms.MultipleChoiceField(
        choices=[(role.value, role.value) for role in Role],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )


class ApiKeyInline(admin.TabularInline):
    model = ApiKey
    fields = ["name", "hint", "last_used_at", "expires_at", "revoked_at"]
    readonly_fields = ["hint", "last_used_at"]
    can_delete = False

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin):
    form = UserForm
    inlines = [ApiKeyInline]
    list_display = ["username", "participant", "roles", "is_staff", "is_active"]
    list_select_related = ["participant"]
    autocomplete_fields = ["participant"]
    fieldsets = [
        (None, {"fields": ["username", "password", "email", "is_active"]}),
        ("Market Participant", {"fields": ["participant", "roles", "eceii"]}),
        ("Staff", {"fields": ["is_staff", "is_superuser", "groups"]}),
    ]

    def get_inlines(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.inlines if obj else []
