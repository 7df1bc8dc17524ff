"""The web server alone on loopback, where a test needs no worker."""

import subprocess
import sys
from contextlib import contextmanager, suppress

import requests

from tests.system.portal import eventually, free_port


@contextmanager
def web_server(environment):
    """Gives its address."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    words = f"-m granian --interface asginl --port {port} --log-level error portal.asgi:application"

    def answers():
        assert server.poll() is None, "the web server stopped"
        with suppress(requests.ConnectionError):
            return requests.get(f"{url}/healthz").status_code

    with subprocess.Popen([sys.executable, *words.split()], env=environment) as server:
        try:
            eventually(answers, "the web server started")
            yield url
        finally:
            server.terminate()
