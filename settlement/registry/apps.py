from django.apps import AppConfig


class RegistryConfig(AppConfig):
    name = "settlement.registry"

    def ready(self) -> None:
        from settlement.registry import receivers  # noqa: F401
