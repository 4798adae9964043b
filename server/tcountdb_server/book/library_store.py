"""The way of exact-T entries into and out of the database."""

import json
import logging
from contextlib import suppress
from dataclasses import dataclass
from typing import Final

from sqlalchemy import Connection

from tcountdb_compute.logic.quadratic import Function
from tcountdb_compute.logic.solving import Entry
from tcountdb_server.calls import Backend
from tcountdb_server.workers.tasks.library import Entries
from tcountdb_storage.library import StoredEntry, add_entries, all_entries, entries_of

_MOST_QUBITS: Final = 32
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StoredLibrary:
    """The best entry of each function. `gains` counts those that bettered an earlier one."""

    entries: Entries
    gains: int


def load(backend: Backend) -> StoredLibrary:
    with backend.database.reading() as connection:
        return _stored_library(all_entries(connection))


def save(connection: Connection, found: Entries) -> None:
    """Another call may have stored some of them in the meantime."""
    known = (
        _stored_library(entries_of(connection, list(map(key_of, found)))).entries if found else {}
    )
    rows = [
        StoredEntry(key_of(function), json.dumps(entry.parities), entry.is_proved)
        for function, entry in found.items()
        if function not in known or len(entry.parities) < len(known[function].parities)
    ]
    add_entries(connection, rows)


def key_of(function: Function) -> str:
    return json.dumps(function, separators=(",", ":"))


def parsed(row: StoredEntry) -> tuple[Function, Entry] | None:
    with suppress(TypeError, ValueError):
        inputs, outputs, zeros = json.loads(row.function)
        forms = tuple(tuple(map(int, form)) for form in outputs)
        function = Function(int(inputs), forms, tuple(map(int, zeros)))
        monomials = [monomial for form in (*forms, function.zeros) for monomial in form]
        is_sized = 0 < function.inputs < function.qubits <= _MOST_QUBITS
        if is_sized and all(0 < monomial < 1 << function.inputs for monomial in monomials):
            return function, Entry(tuple(map(int, json.loads(row.parities))), row.is_proved)
    return None


def _stored_library(rows: list[StoredEntry]) -> StoredLibrary:
    entries: Entries = {}
    gains = 0
    for row in rows:
        if (pair := parsed(row)) is None:
            _log.error("ignoring library entry %s: it is damaged", row.id)
            continue
        function, entry = pair
        if function not in entries or len(entry.parities) < len(entries[function].parities):
            gains += function in entries
            entries[function] = entry
    return StoredLibrary(entries, gains)
