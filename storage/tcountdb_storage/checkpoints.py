"""The networks of learned search. Each name keeps the one that has been trained the longest."""

from sqlalchemy import Connection, delete, select

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.tables import checkpoints


def find(connection: Connection, name: str) -> tuple[int, bytes] | None:
    """Its steps of training, and its content."""
    query = select(checkpoints.c.steps, checkpoints.c.content).filter_by(name=name)
    row = connection.execute(query).first()
    return None if row is None else (row.steps, row.content)


def keep_if_further(connection: Connection, name: str, steps: int, content: bytes) -> None:
    if steps > (connection.execute(select(checkpoints.c.steps).filter_by(name=name)).scalar() or 0):
        drop(connection, name)
        row = {"name": name, "steps": steps, "content": content, "saved": now()}
        insert_rows(connection, checkpoints, [row])


def drop(connection: Connection, name: str) -> None:
    connection.execute(delete(checkpoints).filter_by(name=name))
