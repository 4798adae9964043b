"""What stored circuits and oracles share: neither is used before its proof has been replayed."""

import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

from tcountdb_compute.errors import CheckError
from tcountdb_server.calls import Backend
from tcountdb_storage.circuits import StoredCircuit
from tcountdb_storage.oracles import StoredOracle
from tcountdb_storage.proofs import Proof, find_proofs

_log = logging.getLogger(__name__)

Row = TypeVar("Row", StoredCircuit, StoredOracle)
Checked = TypeVar("Checked")


def stored_proof(backend: Backend, subject: str) -> Proof:
    with backend.database.reading(()) as connection:
        proof = find_proofs(connection, [subject]).get(subject)
    if proof is None:
        raise CheckError("its proof is missing or damaged")
    return proof


def first_that_holds(
    rows: Iterable[Row], replay: Callable[[Row], Checked], kind: str
) -> tuple[Row, Checked] | None:
    for row in rows:
        try:
            return row, replay(row)
        except CheckError as error:
            _log.error("ignoring stored %s %s: %s", kind, row.id, error)
    return None
