from django.apps import AppConfig


class MarketConfig(AppConfig):
    name = "settlement.market"
    verbose_name = "Market rules"

    def ready(self) -> None:
        from settlement.market import receivers  # noqa: F401
