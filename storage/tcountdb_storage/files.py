"""The folder beside the database that holds large values, each named by its SHA-256."""

import hashlib
import os
from collections.abc import Container, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Final

_DRAFT: Final = "draft"
_SWEEP_DUE: Final = "sweep-due"


class Files:
    """Any thread may read. One at a time may change it.

    A file is whole and durable before a row names it, and is removed only once none does. So a kill
    can leave a file too many, but never one too few.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.released: set[str] = set()  # by deleted rows, though other rows may name them still
        self._is_synced = True

    def put(self, pieces: Iterable[bytes]) -> str:
        """The digest of the new file, which is durable after `sync`."""
        self._make_folder()
        draft, digest = self.folder / _DRAFT, hashlib.sha256()
        try:
            with draft.open("wb") as file:
                for piece in pieces:
                    digest.update(piece)
                    file.write(piece)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.folder / digest.hexdigest())
        finally:
            draft.unlink(missing_ok=True)
        self._is_synced = False
        return digest.hexdigest()

    def sync(self) -> None:
        if not self._is_synced:
            sync_folder(self.folder)
            self._is_synced = True

    def get(self, digest: str) -> bytes | None:
        """None if the file is missing or damaged."""
        try:
            content = self.path_of(digest).read_bytes()
        except FileNotFoundError:
            return None
        return content if digest_of(content) == digest else None

    def path_of(self, digest: str) -> Path:
        """Inside the folder, whatever a restored database says."""
        return self.folder / (digest if digest.isalnum() else "malformed")

    def size(self) -> int:
        total = 0
        with suppress(FileNotFoundError), os.scandir(self.folder) as entries:
            for entry in entries:
                with suppress(FileNotFoundError):
                    total += entry.stat().st_size
        return total

    def demand_sweep(self) -> None:
        """A note that outlasts a kill."""
        self._make_folder()
        (self.folder / _SWEEP_DUE).touch()
        sync_folder(self.folder)

    def is_sweep_due(self) -> bool:
        return (self.folder / _SWEEP_DUE).exists()

    def sweep(self, needed: Container[str]) -> None:
        for path in self.folder.iterdir():
            if path.name not in needed and path.name != _SWEEP_DUE:
                path.unlink()
        sync_folder(self.folder)
        (self.folder / _SWEEP_DUE).unlink()

    def _make_folder(self) -> None:
        if not self.folder.exists():
            self.folder.mkdir(0o700)
            sync_folder(self.folder.parent)


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
