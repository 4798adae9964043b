"""The archive of tuners, and the checkpoints of learned search."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.execute(
        "CREATE TABLE tuners (id VARCHAR PRIMARY KEY, target VARCHAR NOT NULL, parent VARCHAR, "
        "origin VARCHAR NOT NULL, tuner VARCHAR NOT NULL, policy VARCHAR NOT NULL, "
        "fitness DOUBLE NOT NULL, found TIMESTAMP NOT NULL)"
    )
    op.execute(
        "CREATE TABLE checkpoints (name VARCHAR NOT NULL, steps BIGINT NOT NULL, "
        "content BLOB NOT NULL, saved TIMESTAMP NOT NULL)"
    )
