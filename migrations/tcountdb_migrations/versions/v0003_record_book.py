"""The algebras among the targets, the pools of record searches, and tuned policies."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.execute(
        "CREATE TABLE algebras (target VARCHAR PRIMARY KEY, degree INTEGER NOT NULL, "
        "series_order INTEGER NOT NULL)"
    )
    op.execute(
        "CREATE TABLE pools (target VARCHAR NOT NULL, cost_model VARCHAR NOT NULL, "
        "kind VARCHAR NOT NULL, place INTEGER NOT NULL, factors BLOB NOT NULL)"
    )
    op.execute(
        "CREATE TABLE policies (target VARCHAR NOT NULL, policy VARCHAR NOT NULL, "
        "fitness DOUBLE NOT NULL, found TIMESTAMP NOT NULL)"
    )
