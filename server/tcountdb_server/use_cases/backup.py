"""Backup: a copy of the database file, made while other calls go on."""

from collections.abc import Iterator
from typing import Final

from tcountdb_server.calls import Backend

_PIECE_BYTES: Final = 2**20


def backup(backend: Backend) -> Iterator[bytes]:
    with backend.database.snapshot() as file:
        while piece := file.read(_PIECE_BYTES):
            yield piece
