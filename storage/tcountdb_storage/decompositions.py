"""Targets, their lower bounds and their decompositions."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from datetime import datetime

from sqlalchemy import Connection, func, select

from tcountdb_storage.database import insert_rows, new_id, now
from tcountdb_storage.tables import bounds, decompositions, targets


@dataclass(frozen=True)
class StoredTarget:
    hash: str
    dimension: int
    entries: bytes


@dataclass(frozen=True)
class Bound:
    target: str
    cost_model: str
    value: int
    argument: str


@dataclass(frozen=True)
class Decomposition:
    target: str
    cost_model: str
    kind: str
    cost: int
    factors: bytes
    method: str
    seed: str
    seconds: float
    credit: str = ""
    found: datetime = field(default_factory=now)
    id: str = field(default_factory=new_id)


def add_targets(connection: Connection, new: list[StoredTarget], their_bounds: list[Bound]) -> None:
    """Store the targets and bounds that are not there yet."""
    hashes = [target.hash for target in new]
    known = set(
        connection.execute(select(targets.c.hash).where(targets.c.hash.in_(hashes))).scalars()
    )
    insert_rows(connection, targets, [asdict(t) for t in new if t.hash not in known])
    rows = connection.execute(select(bounds).where(bounds.c.target.in_(known)))
    old = {Bound(**row._mapping) for row in rows}
    insert_rows(connection, bounds, [asdict(bound) for bound in their_bounds if bound not in old])


def add_decompositions(connection: Connection, new: list[Decomposition]) -> None:
    insert_rows(connection, decompositions, [asdict(row) for row in new])


def find_targets(connection: Connection, hashes: Collection[str]) -> dict[str, StoredTarget]:
    rows = connection.execute(select(targets).where(targets.c.hash.in_(hashes)))
    return {row.hash: StoredTarget(**row._mapping) for row in rows}


def best_bounds(connection: Connection, hashes: Collection[str], cost_model: str) -> dict[str, int]:
    query = (
        select(bounds.c.target, func.max(bounds.c.value))
        .where(bounds.c.target.in_(hashes), bounds.c.cost_model == cost_model)
        .group_by(bounds.c.target)
    )
    return dict(connection.execute(query).tuples().all())


def decompositions_of(
    connection: Connection, hashes: Collection[str], cost_model: str
) -> dict[str, list[Decomposition]]:
    """Cheapest first, and of equals the oldest."""
    query = (
        select(decompositions)
        .where(decompositions.c.target.in_(hashes), decompositions.c.cost_model == cost_model)
        .order_by(decompositions.c.cost, decompositions.c.found)
    )
    found: dict[str, list[Decomposition]] = {}
    for row in connection.execute(query):
        found.setdefault(row.target, []).append(Decomposition(**row._mapping))
    return found


def decomposed_targets(connection: Connection) -> list[str]:
    query = select(decompositions.c.target).distinct().order_by("target")
    return list(connection.execute(query).scalars())
