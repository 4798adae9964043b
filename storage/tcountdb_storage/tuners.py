"""The archive of evolved tuners, with their lineage."""

from dataclasses import asdict, dataclass, field
from datetime import datetime

from sqlalchemy import Connection, select

from tcountdb_storage.database import insert_rows, new_id, now
from tcountdb_storage.tables import tuners


@dataclass(frozen=True)
class StoredTuner:
    """`origin` says what made it from its `parent`. `policy` is the best that it found."""

    target: str
    parent: str | None
    origin: str
    tuner: str
    policy: str
    fitness: float
    id: str = field(default_factory=new_id)
    found: datetime = field(default_factory=now)


def add_tuners(connection: Connection, new: list[StoredTuner]) -> None:
    insert_rows(connection, tuners, [asdict(row) for row in new])


def tuners_of(connection: Connection, target: str) -> list[StoredTuner]:
    query = select(tuners).filter_by(target=target).order_by(tuners.c.found)
    return [StoredTuner(**row._mapping) for row in connection.execute(query)]
