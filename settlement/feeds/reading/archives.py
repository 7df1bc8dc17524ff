"""Opens zips, in memory: a path inside one is only ever a name."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from settlement.feeds.sheet import Refusal

MAX_NESTING = 3
MAX_UNPACKED_BYTES = 2 * 1024**3


def is_hidden(path: PurePosixPath) -> bool:
    return path.name.startswith(".") or "__MACOSX" in path.parts


def unpack(name: str, content: bytes, depth: int = 0) -> Iterator[tuple[str, bytes]]:
    """The file itself, or each file inside it."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        yield name, content
        return
    if depth == MAX_NESTING:
        raise Refusal(name, f"zips are nested more than {MAX_NESTING} deep")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [
                member
                for member in archive.infolist()
                if not member.is_dir() and not is_hidden(PurePosixPath(member.filename))
            ]
            if not members:
                raise Refusal(name, "the zip holds no files")
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise Refusal(name, f"it unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")
            for member in members:
                yield from unpack(f"{name}/{member.filename}", archive.read(member), depth + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise Refusal(name, f"the zip cannot be read: {error}") from None
