"""Proofs: for each stored result, what the checker passed."""

from collections.abc import Collection
from dataclasses import asdict, dataclass

from sqlalchemy import Connection, select

from tcountdb_storage import tables
from tcountdb_storage.database import insert_rows
from tcountdb_storage.large_values import whole_rows


@dataclass(frozen=True)
class Proof:
    """`subject` is the id of a decomposition, whose factors are its witness, or of a circuit."""

    subject: str
    claim: str
    witness: bytes
    checker: str
    checker_version: int


def add_proofs(connection: Connection, proofs: list[Proof]) -> None:
    insert_rows(connection, tables.proofs, [asdict(proof) for proof in proofs])


def find_proofs(connection: Connection, subjects: Collection[str]) -> dict[str, Proof]:
    """Without those whose witness is missing or damaged."""
    query = select(tables.proofs).where(tables.proofs.c.subject.in_(subjects))
    return {row["subject"]: Proof(**row) for row in whole_rows(connection, tables.proofs, query)}
