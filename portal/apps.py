from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # Makes ours the current Celery app in every process, the web server's included.
        from portal import celery  # noqa: F401
