import threading
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from portal.demo.feeder import Feeder, OtherSize
from portal.demo.logins import demo_logins
from portal.demo.market import SIZES
from portal.management.commands import serve


class Command(serve.Command):
    help = "Serve a made-up market that keeps running, in GRIDPOST_HOME/demo."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--size", choices=SIZES, default="small")

    def prepare(self, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("the demo needs a home of its own; start it as `gridpost demo`")
        try:
            self.feeder = Feeder(options["size"])
        except OtherSize as error:
            raise CommandError(error) from None
        self.feeder.start_market()
        self.logins = demo_logins(self.feeder.market.qses[0])

    def when_up(self, stopping: threading.Event) -> None:
        self.stdout.write("This market is made up. A week of its history loads in the background.")
        for login in self.logins:
            self.stdout.write(
                f"  {login.who:<11} user {login.name:<6} password {login.password}"
                f"  API key {login.key}"
            )
        super().when_up(stopping)
        threading.Thread(target=self.feeder.run, args=[stopping], daemon=True).start()
