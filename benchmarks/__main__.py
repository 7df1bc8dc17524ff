"""`python -m benchmarks [NAME…]`: each module here that has `run(folder)`, or the ones named."""

import os
import sys
import tempfile
from pathlib import Path

import django

from settlement.discovery import modules_in


def main(names: list[str]) -> None:
    with tempfile.TemporaryDirectory(prefix="gridpost-bench-") as scratch:
        # Never a real portal's home, database or broker.
        os.environ.update(DATABASE_URL="", REDIS_URL="", GRIDPOST_FILES_URL="")
        os.environ.update(GRIDPOST_ENV="", GRIDPOST_EMAIL_URL="")
        os.environ["GRIDPOST_HOME"] = f"{scratch}/own"
        os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
        django.setup()
        modules = (module for module in modules_in("benchmarks") if hasattr(module, "run"))
        benchmarks = {module.__name__.rpartition(".")[2]: module for module in modules}
        if unknown := set(names) - set(benchmarks):
            sys.exit(f"No benchmark {', '.join(unknown)}; there are {', '.join(benchmarks)}")
        for name in names or benchmarks:
            print(f"\n{name}: {benchmarks[name].__doc__}", flush=True)
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                benchmarks[name].run(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
