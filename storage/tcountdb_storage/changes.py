"""Which subjects have been written to lately, so that what was read about others can be kept.

A subject is a hash, or a name in lower case. A transaction that names none is about everything.
"""

import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Final

Subjects = Collection[str] | None

_MOST_SUBJECTS: Final = 10_000


@dataclass
class Footprint:
    """What a piece of work has read, since this many writes."""

    since: int
    subjects: set[str] = field(default_factory=set)
    is_everything: bool = False
    has_written: bool = False


_FOOTPRINT: Final[ContextVar[Footprint | None]] = ContextVar("footprint", default=None)


class Changes:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._writes = 0
        self._of_everything = 0
        self._latest: dict[str, int] = {}

    @contextmanager
    def tracing(self) -> Iterator[Footprint]:
        """The footprint of this thread's transactions."""
        token = _FOOTPRINT.set(footprint := Footprint(self._writes))
        try:
            yield footprint
        finally:
            _FOOTPRINT.reset(token)

    def note_read(self, subjects: Subjects) -> None:
        if footprint := _FOOTPRINT.get():
            footprint.is_everything |= subjects is None
            footprint.subjects.update(subjects or ())

    def note_write(self, subjects: Subjects) -> None:
        """Call once it is committed."""
        if footprint := _FOOTPRINT.get():
            footprint.has_written = True
        with self._lock:
            self._writes += 1
            if subjects is None or len(self._latest) > _MOST_SUBJECTS:
                self._of_everything, self._latest = self._writes, {}
            else:
                self._latest.update(dict.fromkeys(subjects, self._writes))

    def is_current(self, footprint: Footprint) -> bool:
        """Whether the same reads would give the same rows."""
        with self._lock:
            if footprint.since == self._writes:
                return True
            if footprint.is_everything or footprint.since < self._of_everything:
                return False
            return all(self._latest.get(each, 0) <= footprint.since for each in footprint.subjects)
