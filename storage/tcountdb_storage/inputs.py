"""The names under which circuits and tensors arrived."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Final

from sqlalchemy import ColumnElement, Connection, func, select, update

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.tables import inputs

CIRCUIT: Final = "circuit"
TENSOR: Final = "tensor"


@dataclass(frozen=True)
class Input:
    """What it takes to give a stored result back in its sender's terms.

    For a circuit `content` is the file. For a tensor it is the target's basis, as packed vectors
    of `width` bits. The name may be empty. `reading` is the server's note on how it read the file.
    """

    name: str
    kind: str
    hash: str
    width: int
    content: bytes
    received: datetime = field(default_factory=now, compare=False)
    reading: str | None = None


def remember_input(connection: Connection, new: Input) -> None:
    """Make this the input that its name stands for."""
    if not is_remembered(connection, new):
        insert_rows(connection, inputs, [asdict(new)])


def is_remembered(connection: Connection, new: Input) -> bool:
    if new.name:
        return input_named(connection, new.name) == new
    return input_by_hash(connection, new.hash) is not None


def set_reading(connection: Connection, old: Input, new: Input) -> None:
    """Give the row of `old` the hash, width and reading of `new`. Its file stays."""
    change = update(inputs).values(hash=new.hash, width=new.width, reading=new.reading)
    connection.execute(change.filter_by(name=old.name, hash=old.hash, received=old.received))


def input_named(connection: Connection, name: str) -> Input | None:
    return _latest(connection, func.lower(inputs.c.name) == func.lower(name))


def input_by_hash(connection: Connection, prefix: str, name: str | None = None) -> Input | None:
    condition = func.starts_with(inputs.c.hash, prefix)
    if name is not None:
        return _latest(connection, condition & (func.lower(inputs.c.name) == func.lower(name)))
    return _latest(connection, condition)


def named_inputs(connection: Connection) -> list[Input]:
    """The latest input of each name, and those that have none. Their content is left empty."""
    columns = (column for column in inputs.c if column is not inputs.c.content)
    rows = connection.execute(select(*columns).order_by(inputs.c.received))
    latest = {row.name.lower() or row.hash: Input(**row._mapping, content=b"") for row in rows}
    return [latest[key] for key in sorted(latest)]


def all_inputs(connection: Connection) -> list[Input]:
    rows = connection.execute(select(inputs).order_by(inputs.c.received))
    return [Input(**row._mapping) for row in rows]


def _latest(connection: Connection, condition: ColumnElement[bool]) -> Input | None:
    query = select(inputs).where(condition).order_by(inputs.c.received.desc()).limit(1)
    row = connection.execute(query).first()
    return None if row is None else Input(**row._mapping)
