"""Recent answers that came from the database alone. Any write to it outdates them all."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Final, TypeVar, cast

from google.protobuf.message import Message

from tcountdb_server.calls import Call
from tcountdb_storage.database import Database

_MOST_BYTES: Final = 32 * 2**20
_BYTES_PER_ENTRY: Final = 2048  # beside its fields

Answer = TypeVar("Answer", bound=Message)


class AnswerCache:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._writes = database.writes
        self._answers: OrderedDict[bytes, tuple[Message, int]] = OrderedDict()
        self._size = 0

    def find(self, request: Message) -> Message | None:
        key = _key(request)
        with self._lock:
            self._drop_outdated()
            if key not in self._answers:
                return None
            self._answers.move_to_end(key)
            return self._answers[key][0]

    def recall(self, request: Message, compute: Callable[[Call], Answer], call: Call) -> Answer:
        """A new answer is kept if nothing was written meanwhile, which every search does."""
        if (found := self.find(request)) is not None:
            return cast(Answer, found)
        writes = self._database.writes
        answer = compute(call)
        if call.interrupted or not call.is_typical:
            return answer
        key, size = _key(request), answer.ByteSize() + _BYTES_PER_ENTRY
        with self._lock:
            self._drop_outdated()
            if writes == self._writes and key not in self._answers and size <= _MOST_BYTES // 4:
                self._answers[key] = answer, size
                self._size += size
                while self._size > _MOST_BYTES:
                    self._size -= self._answers.popitem(last=False)[1][1]
        return answer

    def _drop_outdated(self) -> None:
        if self._writes != (writes := self._database.writes):
            self._answers.clear()
            self._writes, self._size = writes, 0


def _key(request: Message) -> bytes:
    return request.DESCRIPTOR.name.encode() + hashlib.sha256(request.SerializeToString()).digest()
