"""What searches leave for later ones: pools, paths and tuned policies."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Final

from sqlalchemy import Connection, and_, select

from tcountdb_storage.database import insert_rows, now
from tcountdb_storage.large_values import delete_rows, whole_rows
from tcountdb_storage.tables import policies, pools

POOL: Final = "pool"
PATH: Final = "path"


@dataclass(frozen=True)
class StoredPolicy:
    target: str
    policy: str
    fitness: float
    found: datetime = field(default_factory=now)


def replace_members(
    connection: Connection, target: str, cost_model: str, kind: str, members: list[bytes]
) -> None:
    own = {"target": target, "cost_model": cost_model, "kind": kind}
    delete_rows(connection, pools, and_(*(pools.c[key] == value for key, value in own.items())))
    rows = [{**own, "place": place, "factors": each} for place, each in enumerate(members)]
    insert_rows(connection, pools, rows)


def members_of(
    connection: Connection, hashes: Collection[str], cost_model: str
) -> dict[tuple[str, str], list[bytes]]:
    """By target and kind."""
    query = select(pools).where(pools.c.target.in_(hashes), pools.c.cost_model == cost_model)
    found: dict[tuple[str, str], list[bytes]] = {}
    for row in whole_rows(connection, pools, query.order_by(pools.c.place)):
        found.setdefault((row["target"], row["kind"]), []).append(row["factors"])
    return found


def add_policy(connection: Connection, policy: StoredPolicy) -> None:
    insert_rows(connection, policies, [asdict(policy)])


def latest_policies(connection: Connection, hashes: Collection[str]) -> dict[str, StoredPolicy]:
    query = select(policies).where(policies.c.target.in_(hashes)).order_by(policies.c.found)
    return {row.target: StoredPolicy(**row._mapping) for row in connection.execute(query)}
