from django.apps import AppConfig


class BiddingConfig(AppConfig):
    name = "settlement.bidding"
    verbose_name = "Bidding and credit"
