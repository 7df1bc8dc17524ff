"""The portal's settings, with WhiteNoise also serving the folder `plain` in the home."""

from portal.settings import *  # noqa: F403
from portal.settings.base import HOME

WHITENOISE_ROOT = HOME / "plain"
