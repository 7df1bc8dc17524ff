from django.apps import AppConfig


class UpliftConfig(AppConfig):
    name = "settlement.uplift"
    verbose_name = "Default Uplift and 4-CP"
