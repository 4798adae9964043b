"""The identity of the code that a server started now would run."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import Final

_PACKAGES: Final = ("compute", "migrations", "proto", "server", "storage")


def code_identity() -> str:
    """Changes with the place, size or time of any file. It reads none and imports nothing."""
    specs = (find_spec(f"tcountdb_{package}") for package in _PACKAGES)
    folders = [folder for spec in specs if spec for folder in spec.submodule_search_locations or ()]
    stamps = sorted(stamp for folder in folders for stamp in _stamps(os.path.realpath(folder)))
    return hashlib.sha256(os.fsencode("\n".join(stamps))).hexdigest()[:16]


def _stamps(folder: str) -> Iterator[str]:
    with suppress(OSError), os.scandir(folder) as entries:  # an update may be under way
        for entry in entries:
            if entry.name.startswith((".", "#", "__pycache__")) or entry.name.endswith("~"):
                continue
            if entry.is_dir():
                yield from _stamps(entry.path)
            else:
                found = entry.stat()
                yield f"{entry.path} {found.st_size} {found.st_mtime_ns}"
