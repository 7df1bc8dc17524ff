"""The stylesheet's colour for each state."""

from django import template

register = template.Library()

_TONES = {
    "good": ("on time", "added"),
    "warning": ("late", "changed"),
    "bad": ("missing", "no SCED run", "removed"),
    "withheld": ("withheld",),
    "info": ("pending",),
}


@register.filter
def tone(state: str) -> str:
    return next((tone for tone, states in _TONES.items() if state in states), "")
