from django.apps import AppConfig


class RunsConfig(AppConfig):
    name = "settlement.runs"
    verbose_name = "Settlement"

    def ready(self) -> None:
        from settlement.runs import calendar  # noqa: F401
