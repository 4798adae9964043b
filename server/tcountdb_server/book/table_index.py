"""The two-qubit table as the server consults it: arrays that are rebuilt from DuckDB."""

import threading
from typing import Final

import numpy as np

from tcountdb_compute.two_qubit.classes import KEY_BITS, packed
from tcountdb_compute.two_qubit.layers import Classes, as_array, as_vec
from tcountdb_compute.two_qubit.orthogonal import Orthogonal
from tcountdb_compute.two_qubit.table import Layer, Table
from tcountdb_storage.database import Database
from tcountdb_storage.layers import layer_sizes, read_classes
from tcountdb_storage.solved_classes import solved_keys
from tcountdb_storage.tables import table_classes

# A class takes 16 bytes in memory. Larger layers are asked through SQL, and stay with the server.
_MOST_IN_MEMORY: Final = 10_000_000
_MOST_FOR_WORKERS: Final = 1_000_000


class TableIndex:
    """Loads on first use, so that a server which never synthesises pays nothing."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._layers: list[Layer] = []
        self._depth = -1
        self._current = False
        self._solved_keys: set[int] | None = None
        self._local = threading.local()

    def invalidate(self) -> None:
        """Call when a layer has been completed."""
        with self._lock:
            self._current = False

    def table(self) -> Table:
        """This thread's view of the layers in memory."""
        if not self._current:
            self._load()
        table: Table | None = getattr(self._local, "table", None)
        if table is None or table.layers is not self._layers:
            table = self._local.table = Table(self._layers)
        return table

    def word_of(self, matrix: Orthogonal) -> list[int] | None:
        table = self.table()
        word = table.word_of(matrix)
        if word is not None or self._depth == table.depth:
            return word
        bound = matrix.minor_bound()
        for depth in range(bound, self._depth + 1, 2):
            if depth > table.depth:
                query = packed(matrix)
                key = query.key()
                with self._database.reading() as connection:
                    _, paths = read_classes(connection, table_classes, depth, key, key + 1)
                if any(table.is_path_to(query, path) for path in paths.tolist()):
                    return table.found_word()
        return None

    def solved_keys(self) -> set[int]:
        """The keys of the classes solved past the table. Whoever stores one adds its key first."""
        with self._lock:
            if self._solved_keys is None:
                with self._database.reading() as connection:
                    self._solved_keys = solved_keys(connection)
            return self._solved_keys

    def for_workers(self) -> list[Classes]:
        layers = [layer for layer in self.table().layers if len(layer.keys) <= _MOST_FOR_WORKERS]
        return [Classes(as_array(layer.keys), as_array(layer.paths)) for layer in layers]

    def _load(self) -> None:
        with self._lock, self._database.reading() as connection:
            sizes = layer_sizes(connection)
            layers = list(self._layers)
            for depth in range(len(layers), sum(size <= _MOST_IN_MEMORY for size in sizes)):
                keys, paths = read_classes(connection, table_classes, depth, 0, 1 << KEY_BITS)
                if (keys[1:] < keys[:-1]).any():
                    order = np.argsort(keys)
                    keys, paths = keys[order], paths[order]
                layers.append(Layer(as_vec(keys), as_vec(paths)))
            self._layers, self._depth, self._current = layers, len(sizes) - 1, True
