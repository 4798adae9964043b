"""Recent answers that came from the database alone, for as long as what they read is unchanged."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Final, NamedTuple, TypeVar, cast

from google.protobuf.message import Message

from tcountdb_server.calls import Call
from tcountdb_storage.changes import Changes, Footprint

_MOST_BYTES: Final = 32 * 2**20
_BYTES_PER_ENTRY: Final = 2048  # beside its fields
_BYTES_PER_SUBJECT: Final = 160

Answer = TypeVar("Answer", bound=Message)


class _Entry(NamedTuple):
    answer: Message
    footprint: Footprint
    size: int


class AnswerCache:
    def __init__(self, changes: Changes) -> None:
        self._changes = changes
        self._lock = threading.Lock()
        self._entries: OrderedDict[bytes, _Entry] = OrderedDict()
        self._size = 0

    def find(self, key: bytes) -> Message | None:
        with self._lock:
            entry = self._entries.get(key)
            if entry is None or not self._changes.is_current(entry.footprint):
                return None
            self._entries.move_to_end(key)
            return entry.answer

    def recall(self, key: bytes, compute: Callable[[Call], Answer], call: Call) -> Answer:
        """A new answer is kept unless it wrote to the database, as every search does."""
        if (found := self.find(key)) is not None:
            return cast(Answer, found)
        with self._changes.tracing() as footprint:
            answer = compute(call)
        size = answer.ByteSize() + _BYTES_PER_ENTRY + _BYTES_PER_SUBJECT * len(footprint.subjects)
        is_typical = call.is_typical and not call.interrupted
        if is_typical and not footprint.has_written and size <= _MOST_BYTES // 4:
            self._keep(key, _Entry(answer, footprint, size))
        return answer

    def _keep(self, key: bytes, entry: _Entry) -> None:
        with self._lock:
            if outdated := self._entries.pop(key, None):
                self._size -= outdated.size
            self._entries[key] = entry
            self._size += entry.size
            while self._size > _MOST_BYTES:
                self._size -= self._entries.popitem(last=False)[1].size


def key_of(request: Message) -> bytes:
    return request.DESCRIPTOR.name.encode() + hashlib.sha256(request.SerializeToString()).digest()
