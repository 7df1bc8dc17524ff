from django.apps import AppConfig


class UpkeepConfig(AppConfig):
    name = "portal.upkeep"

    def ready(self) -> None:
        from portal.upkeep import heartbeats  # noqa: F401
