"""The calls that are searching. They share workers of their own, so that look-ups never wait."""

import threading
import time
from collections.abc import Hashable

from tcountdb_server.workers.local import LocalWorkers


class BusyError(Exception):
    """The search queue is full."""


class SearchQueue:
    def __init__(self, workers: LocalWorkers, capacity: int) -> None:
        self.workers = workers
        self._capacity = capacity
        self._lock = threading.Lock()
        # `_served` runs like a clock, but slower by the number of calls that share the workers.
        self._now = self._served = 0.0
        self._entered: dict[Hashable, tuple[float, float]] = {}

    def __len__(self) -> int:
        return len(self._entered)

    def enter(self, call: Hashable) -> LocalWorkers:
        """A call keeps its place until it leaves, so that it is never refused halfway."""
        with self._lock:
            if call not in self._entered:
                if len(self._entered) >= self._capacity:
                    raise BusyError(
                        f"the search queue is full, with {self._capacity} (the server's limit "
                        "max-searches); try again later"
                    )
                self._tick()
                self._entered[call] = self._now, self._served
        return self.workers

    def leave(self, call: Hashable) -> None:
        with self._lock:
            self._tick()
            self._entered.pop(call, None)

    def effort(self, call: Hashable, seconds: float) -> float:
        """What this long a search is worth, given how the call had to share the workers."""
        with self._lock:
            self._tick()
            since, served = self._entered.get(call, (self._now, 0.0))
            share = (self._served - served) / (self._now - since) if self._now > since else 1.0
        return seconds if share > 0.8 else share * seconds

    def _tick(self) -> None:
        now = time.monotonic()
        self._served += (now - self._now) / max(1, len(self._entered))
        self._now = now
