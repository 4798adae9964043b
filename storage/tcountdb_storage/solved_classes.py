"""Two-qubit classes past the table. A row is its own proof: a word, a bound and its argument."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Final

from sqlalchemy import Connection, bindparam, select

from tcountdb_storage.database import insert_rows, new_id, now
from tcountdb_storage.tables import solved_classes

_BY_KEY: Final = select(solved_classes).where(solved_classes.c.key == bindparam("key"))


@dataclass(frozen=True)
class SolvedClass:
    """`word` has a byte for each step. `seconds` is the time that its search was given."""

    key: int
    word: bytes
    lower_bound: int
    argument: str
    method: str
    seconds: float
    checker_version: int
    found: datetime = field(default_factory=now)
    id: str = field(default_factory=new_id)


def add_solved(connection: Connection, new: list[SolvedClass]) -> None:
    insert_rows(connection, solved_classes, [vars(row) for row in new])


def solved_with_key(connection: Connection, key: int) -> list[SolvedClass]:
    """Other classes can have the same key."""
    return [SolvedClass(**row._mapping) for row in connection.execute(_BY_KEY, {"key": key})]


def solved_keys(connection: Connection) -> set[int]:
    return set(connection.execute(select(solved_classes.c.key)).scalars())


def all_solved(connection: Connection) -> list[SolvedClass]:
    return [SolvedClass(**row._mapping) for row in connection.execute(select(solved_classes))]
