"""An export on its way in: read as it arrives, and kept on disk until it is known to be whole."""

import io
import pickle
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, Generic, TypeVar

Item = TypeVar("Item")


class Spool(Generic[Item]):
    """A list in a nameless file, which nobody else can have written to. Fill it, then read it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._count = 0

    def append(self, item: Item) -> None:
        pickle.dump(item, self._file)
        self._count += 1

    def __iter__(self) -> Iterator[Item]:
        self._file.seek(0)
        for _ in range(self._count):
            yield pickle.load(self._file)


class Joined(io.RawIOBase):
    """Pieces, read as one file. Only the last read is short."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer):
            self._rest = self._rest or memoryview(next(self._pieces, b""))
            if not (size := min(len(self._rest), len(buffer) - filled)):
                break
            buffer[filled : filled + size] = self._rest[:size]
            self._rest, filled = self._rest[size:], filled + size
        return filled
