from django.apps import AppConfig


class UdgConfig(AppConfig):
    name = "settlement.udg"
    verbose_name = "Unregistered Distributed Generators"
