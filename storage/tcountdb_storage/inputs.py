"""The names under which circuits and tensors arrived."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Final

from sqlalchemy import ColumnElement, Connection, func, select

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.tables import inputs

CIRCUIT: Final = "circuit"
TENSOR: Final = "tensor"


@dataclass(frozen=True)
class Input:
    """What it takes to give a stored result back in its sender's terms.

    For a circuit `content` is the file. For a tensor it is the target's basis, as packed vectors
    of `width` bits. The name may be empty.
    """

    name: str
    kind: str
    hash: str
    width: int
    content: bytes
    received: datetime = field(default_factory=now, compare=False)


def remember_input(connection: Connection, new: Input) -> None:
    """Make this the input that its name stands for."""
    known = input_named(connection, new.name) if new.name else input_by_hash(connection, new.hash)
    if known is None or (new.name and known != new):
        insert_rows(connection, inputs, [asdict(new)])


def input_named(connection: Connection, name: str) -> Input | None:
    return _latest(connection, func.lower(inputs.c.name) == func.lower(name))


def input_by_hash(connection: Connection, prefix: str) -> Input | None:
    return _latest(connection, func.starts_with(inputs.c.hash, prefix))


def named_inputs(connection: Connection) -> list[tuple[str, str, str]]:
    """The name, kind and hash of the latest input of each name, and of those that have none."""
    query = select(inputs.c.name, inputs.c.kind, inputs.c.hash).order_by(inputs.c.received)
    latest = {row[0].lower() or row[2]: row for row in connection.execute(query).tuples()}
    return [latest[key] for key in sorted(latest)]


def _latest(connection: Connection, condition: ColumnElement[bool]) -> Input | None:
    query = select(inputs).where(condition).order_by(inputs.c.received.desc()).limit(1)
    row = connection.execute(query).first()
    return None if row is None else Input(**row._mapping)
