"""Checkpoints of growth. Each is written in the transaction that stores the work it counts."""

from sqlalchemy import Connection, delete, func, select

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.tables import jobs


def add_checkpoint(connection: Connection, name: str, stage: str, done: int, total: int) -> None:
    row = {"name": name, "stage": stage, "done": done, "total": total, "reached": now()}
    insert_rows(connection, jobs, [row])


def drop_checkpoints(connection: Connection, name: str) -> None:
    connection.execute(delete(jobs).where(jobs.c.name == name))


def checkpoint(connection: Connection, name: str, stage: str) -> tuple[int, int] | None:
    """How many parts of a stage are done, and of how many; None if it has not begun."""
    query = select(func.max(jobs.c.done), func.max(jobs.c.total))
    done, total = connection.execute(query.where(jobs.c.name == name, jobs.c.stage == stage)).one()
    return None if done is None else (done, total)
