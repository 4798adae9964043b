"""GrowTable: add layers to the two-qubit table, from wherever the last growth stopped.

A layer grows in two stages, each over ranges of keys. First the parents of a range are expanded and
their children staged. Then the candidates of a range are sifted. No process holds a whole layer,
and each range is committed with its checkpoint.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Final

from sqlalchemy import Table

from tcountdb_compute.errors import InputError
from tcountdb_compute.two_qubit import layers
from tcountdb_compute.two_qubit.classes import KEY_BITS
from tcountdb_compute.two_qubit.layers import MAX_DEPTH, Classes
from tcountdb_server.calls import Backend, Call, GrowthProgress
from tcountdb_server.workers import result_of
from tcountdb_storage import layers as stored
from tcountdb_storage.database import Database
from tcountdb_storage.jobs import add_checkpoint, checkpoint
from tcountdb_storage.tables import table_candidates, table_classes

SHALLOW_DEPTH: Final = 8
_PARENTS_PER_PART: Final = 50_000
_FEWEST_PARTS: Final = 6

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


def grow_table(backend: Backend, call: Call, depth: int) -> list[int]:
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
            _Growth(backend, call, len(sizes), sizes[-1]).run()
            backend.table.invalidate()
    finally:
        _growing.release()


class _Growth:
    def __init__(self, backend: Backend, call: Call, depth: int, parents: int) -> None:
        self._backend = backend
        self._call = call
        self._depth = depth
        self._job = f"table {depth}"
        self._parts = max(_FEWEST_PARTS, math.ceil(parents / _PARENTS_PER_PART))

    def run(self) -> None:
        with self._backend.database.writing() as connection:
            stored.begin_layer(connection)
        self._stage("expanding", self._expand, table_candidates)
        self._stage("sifting", self._sift, table_classes)
        with self._backend.database.writing() as connection:
            stored.complete_layer(connection, self._depth)
            stored.drop_candidates(connection)

    def _expand(self, keys: range) -> Future[Classes]:
        parents = self._read(table_classes, self._depth - 1, keys)
        return self._backend.workers.submit(layers.expand, parents.paths, self._depth - 1)

    def _sift(self, keys: range) -> Future[Classes]:
        candidates = self._read(table_candidates, self._depth, keys)
        older = self._read(table_classes, self._depth - 2, keys)
        return self._backend.workers.submit(layers.sift, candidates, older, self._depth)

    def _read(self, table: Table, depth: int, keys: range) -> Classes:
        with self._backend.database.reading() as connection:
            return Classes(*stored.read_classes(connection, table, depth, keys.start, keys.stop))

    def _stage(self, name: str, submit: Callable[[range], Future[Classes]], table: Table) -> None:
        with self._backend.database.reading() as connection:
            done, total = checkpoint(connection, self._job, name) or (0, self._parts)
        self._call.report(GrowthProgress(self._depth, name, done, total))
        edges = [(part << KEY_BITS) // total for part in range(done, total + 1)]
        for classes in self._in_order(map(submit, map(range, edges, edges[1:]))):
            done += 1
            with self._backend.database.writing() as connection:
                stored.add_classes(connection, table, self._depth, *classes)
                add_checkpoint(connection, self._job, name, done, total)
            self._call.report(GrowthProgress(self._depth, name, done, total))
            self._call.require_uninterrupted()

    def _in_order(self, futures: Iterator[Future[Classes]]) -> Iterator[Classes]:
        """Keep one task more under way than there are workers, so that none waits for the disk."""
        running: deque[Future[Classes]] = deque()
        for future in futures:
            running.append(future)
            if len(running) > self._backend.workers.count:
                yield result_of(running.popleft())
        while running:
            yield result_of(running.popleft())
