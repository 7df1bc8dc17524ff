"""A backup is a folder: the database at one moment, the files that it refers to, and the secret."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone

from portal import home
from portal.upkeep.inventory import stored_files
from postings.models import RetiredFile
from settlement.tables import files

_CONTENTS = "contents.json"
_CLOCK_SLACK = timedelta(minutes=10)
_HOME_FILES = ("secret-key", "format-version", home.DEMO_MARKER, "demo.json")


class BackupError(Exception):
    pass


def back_up(target: Path) -> int:
    """Gives the number of stored files. `target` appears only once it is whole."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise BackupError(f"{target} exists already")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as scratch:
        draft = Path(scratch) / "backup"
        draft.mkdir(mode=0o700)
        began = timezone.now()
        _dump_database(draft / connection.vendor)
        # Files never change, so the dump refers only to those in use now or retired since.
        hashes = stored_files() | _retired_since(began - _CLOCK_SLACK)
        for name, expected in hashes.items():
            _copy_out(name, expected, draft / "files" / name)
        for name in _HOME_FILES:
            if (settings.HOME / name).exists():
                shutil.copy2(settings.HOME / name, draft)
        database = files.sha256_of(draft / connection.vendor)
        (draft / _CONTENTS).write_text(json.dumps({"database": database, "files": hashes}))
        os.sync()
        draft.rename(target)
    return len(hashes)


def restore_warning() -> str:
    """A newer pg_dump succeeds, so its backup would otherwise fail only on the day it is needed."""
    if connection.vendor != "postgresql":
        return ""
    tool = int(re.findall(r"\d+", _postgres("pg_dump", "--version"))[0])
    server = connection.get_database_version()[0]
    if tool <= server:
        return ""
    return (
        f"This backup may restore only into PostgreSQL {tool} or later, since pg_dump is of that"
        f" version. The server is {server}: put its own pg_dump first on PATH."
    )


def _retired_since(moment: datetime) -> dict[str, str]:
    return dict(RetiredFile.objects.filter(retired_at__gte=moment).values_list("name", "sha256"))


def restore(source: Path) -> None:
    """Into a home without a database. The database comes last, so a failure can be tried again."""
    if not (source / _CONTENTS).is_file():
        raise BackupError(f"{source} is not a Gridpost backup")
    if int((source / "format-version").read_text()) > home.FORMAT_VERSION:
        raise BackupError(f"{source} needs a newer Gridpost")
    dump, contents = source / connection.vendor, json.loads((source / _CONTENTS).read_text())
    if not dump.is_file():
        raise BackupError(f"{source} is not the backup of a {connection.display_name} database")
    if connection.introspection.table_names():
        raise BackupError("this home has a database already; restore needs an empty one")
    if files.sha256_of(dump) != contents["database"]:
        raise BackupError(f"{dump} has changed since the backup")
    for name, expected in contents["files"].items():
        path = source / "files" / name
        if ".." in Path(name).parts or Path(name).is_absolute() or not path.is_file():
            raise BackupError(f"the backup lacks {name}")
        if files.sha256_of(path) != expected:
            raise BackupError(f"{path} has changed since the backup")
        files.delete(name)
        with path.open("rb") as kept, files.writing(name) as file:
            shutil.copyfileobj(kept, file)
    for name in _HOME_FILES:
        if (source / name).exists():
            shutil.copy2(source / name, settings.HOME)
    _load_database(dump)


def _copy_out(name: str, expected: str, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with files.open_original(name) as stored, path.open("wb") as copy:
        shutil.copyfileobj(stored, copy)
    if files.sha256_of(path) != expected:
        raise BackupError(f"the stored file {name} has changed; `gridpost verify` lists all such")


def _dump_database(path: Path) -> None:
    if connection.vendor == "sqlite":
        connection.ensure_connection()
        with closing(sqlite3.connect(path)) as copy:
            connection.connection.backup(copy)
    else:
        _postgres("pg_dump", _dbname(), "--format=custom", f"--file={path}")


def _load_database(path: Path) -> None:
    if connection.vendor == "sqlite":
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as copy:
            copy.backup(connection.connection)
    else:
        _postgres("pg_restore", _dbname(), "--no-owner", "--single-transaction", str(path))


def _dbname() -> str:
    return f"--dbname={connection.settings_dict['NAME']}"


def _postgres(program: str, *words: str) -> str:
    database = connection.settings_dict
    given = {f"PG{name}": str(database[name]) for name in ("HOST", "PORT", "USER", "PASSWORD")}
    if not shutil.which(program):
        raise BackupError(f"PostgreSQL's {program} is not on PATH")
    done = subprocess.run(
        [program, *words],
        env={**os.environ, **{name: value for name, value in given.items() if value}},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise BackupError(f"{program} failed: {done.stderr.strip()}")
    return done.stdout
