"""GrowTable: add layers to the two-qubit table, from wherever the last growth stopped.

A layer grows in two stages, each over ranges of keys. First the parents of a range are expanded and
their children staged. Then the candidates of a range are sifted. No process holds a whole layer,
and each range is committed with its checkpoint.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Final, TypeVar

from sqlalchemy import Table

from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.two_qubit import audit, layers
from tcountdb_compute.two_qubit.classes import KEY_BITS
from tcountdb_compute.two_qubit.layers import MAX_DEPTH, Classes
from tcountdb_server.calls import Backend, Call, GrowthProgress
from tcountdb_server.use_cases.growth import require_unstopped
from tcountdb_server.workers.pool import Workers
from tcountdb_storage import layers as stored
from tcountdb_storage.database import Database
from tcountdb_storage.jobs import add_checkpoint, checkpoint, drop_checkpoints
from tcountdb_storage.tables import table_candidates, table_classes

SHALLOW_DEPTH: Final = 8
_PARENTS_PER_PART: Final = 50_000
_FEWEST_PARTS: Final = 6
_MOST_UNDER_WAY: Final = 64  # the server holds each, at some 12 MB

Item = TypeVar("Item")

_growing: Final = threading.Lock()


def start_table(database: Database) -> None:
    """Give a new database its shallow table, which takes a fraction of a second."""
    with database.writing() as connection:
        if stored.layer_sizes(connection):
            return
        found = [layers.root_layer()]
        while len(found) <= SHALLOW_DEPTH:
            found.append(layers.next_layer(found))
        for depth, layer in enumerate(found):
            stored.add_classes(connection, table_classes, depth, *layer)
            stored.complete_layer(connection, depth)


def grow_table(backend: Backend, call: Call, depth: int, cluster: Workers | None) -> list[int]:
    """The sizes of all complete layers, once that of this depth is among them."""
    if depth > MAX_DEPTH:
        raise InputError(f"the table holds depths up to {MAX_DEPTH}, not {depth}")
    while not _growing.acquire(timeout=0.2):
        call.require_uninterrupted()
    try:
        while True:
            with backend.database.reading() as connection:
                sizes = stored.layer_sizes(connection)
            if len(sizes) > depth:
                return sizes
            _Growth(backend, call, len(sizes), sizes[-1], cluster).run()
            backend.table.invalidate()
    finally:
        _growing.release()


@dataclass(frozen=True)
class _Part:
    """The task for one range of keys, and the check of its result."""

    task: Callable[[], Classes]
    check: Callable[[Classes], None]


class _Growth:
    def __init__(
        self, backend: Backend, call: Call, depth: int, parents: int, cluster: Workers | None
    ) -> None:
        self._backend = backend
        self._call = call
        self._depth = depth
        self._job = f"table {depth}"
        self._parts = max(_FEWEST_PARTS, math.ceil(parents / _PARENTS_PER_PART))
        self._own = backend.searches.enter(call)
        self._workers = cluster or self._own

    def run(self) -> None:
        with self._backend.database.writing(()) as connection:
            stored.begin_layer(connection)
        try:
            self._stage("expanding", self._expansion, table_candidates)
            self._stage("sifting", self._sifting, table_classes)
        except CheckError:
            # The fault may lie in a part that passed on its sample.
            with self._backend.database.writing(()) as connection:
                stored.abandon_layer(connection, self._depth)
                drop_checkpoints(connection, self._job)
            raise
        with self._backend.database.writing(()) as connection:
            stored.complete_layer(connection, self._depth)
            stored.drop_candidates(connection)

    def _expansion(self, keys: range) -> _Part:
        given = self._read(table_classes, self._depth - 1, keys).paths, self._depth - 1
        return _Part(partial(layers.expand, *given), partial(audit.check_expansion, *given))

    def _sifting(self, keys: range) -> _Part:
        candidates = self._read(table_candidates, self._depth, keys)
        given = candidates, self._read(table_classes, self._depth - 2, keys), self._depth
        return _Part(partial(layers.sift, *given), partial(audit.check_sifting, *given))

    def _read(self, table: Table, depth: int, keys: range) -> Classes:
        with self._backend.database.reading() as connection:
            return Classes(*stored.read_classes(connection, table, depth, keys.start, keys.stop))

    def _stage(self, name: str, part_of: Callable[[range], _Part], table: Table) -> None:
        with self._backend.database.reading() as connection:
            done, total = checkpoint(connection, self._job, name) or (0, self._parts)
        self._call.report(GrowthProgress(self._depth, name, done, total))
        edges = [(part << KEY_BITS) // total for part in range(done, total + 1)]
        for classes in self._results(map(part_of, map(range, edges, edges[1:]))):
            done += 1
            with self._backend.database.writing(()) as connection:
                stored.add_classes(connection, table, self._depth, *classes)
                add_checkpoint(connection, self._job, name, done, total)
            self._call.report(GrowthProgress(self._depth, name, done, total))
            require_unstopped(self._call)

    def _results(self, parts: Iterator[_Part]) -> Iterator[Classes]:
        """In order. Those of a cluster are checked by the server's own workers."""
        started = ((part, self._workers.submit(part.task)) for part in parts)
        results = ((part, self._call.result(task)) for part, task in _ahead(started, self._workers))
        if self._workers is self._own:
            yield from (classes for _, classes in results)
            return
        checks = ((classes, self._own.submit(part.check, classes)) for part, classes in results)
        for classes, check in _ahead(checks, self._own):
            self._call.result(check)
            yield classes


def _ahead(tasks: Iterator[Item], workers: Workers) -> Iterator[Item]:
    """Keep one task more under way than there are workers, so that none waits for the disk."""
    running: deque[Item] = deque()
    for task in tasks:
        running.append(task)
        while len(running) > min(workers.count, _MOST_UNDER_WAY):
            yield running.popleft()
    yield from running
