"""ERCOT's headers are long single words, which would push the figures off a phone."""

import re

from django import template
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

register = template.Library()


@register.filter
def breakable(header: str) -> SafeString:
    words = re.split(r"(?<=[a-z_])(?=[A-Z])", header)
    return format_html_join(SafeString("<wbr>"), "{}", ((word,) for word in words))
