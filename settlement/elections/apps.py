from django.apps import AppConfig


class ElectionsConfig(AppConfig):
    name = "settlement.elections"
    verbose_name = "Pricing elections"
