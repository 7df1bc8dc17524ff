"""The stylesheet's colour for each state."""

from django import template

register = template.Library()

_TONES = {
    "good": ("on time", "added"),
    "warning": ("late", "changed", "incomplete", "no matching rows"),
    "bad": ("missing", "no SCED run", "removed"),
    "withheld": ("withheld", "revision waiting"),
    "info": ("pending", "loading"),
}


@register.filter
def tone(state: str) -> str:
    return next((tone for tone, states in _TONES.items() if state in states), "")
