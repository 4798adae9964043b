"""Two-qubit table layers, classes solved past the table, and the checkpoints of growth."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.execute(
        "CREATE TABLE table_layers (depth INTEGER PRIMARY KEY, classes BIGINT NOT NULL, "
        "checksum BIGINT NOT NULL, completed TIMESTAMP NOT NULL)"
    )
    op.execute(
        "CREATE TABLE table_classes (depth INTEGER NOT NULL, key BIGINT NOT NULL, "
        "path BIGINT NOT NULL)"
    )
    op.execute(
        "CREATE TABLE solved_classes (id VARCHAR NOT NULL, key BIGINT NOT NULL, "
        "word BLOB NOT NULL, lower_bound INTEGER NOT NULL, argument VARCHAR NOT NULL, "
        "method VARCHAR NOT NULL, seconds DOUBLE NOT NULL, checker_version INTEGER NOT NULL, "
        "found TIMESTAMP NOT NULL)"
    )
    op.execute(
        "CREATE TABLE jobs (name VARCHAR NOT NULL, stage VARCHAR NOT NULL, "
        "done INTEGER NOT NULL, total INTEGER NOT NULL, reached TIMESTAMP NOT NULL)"
    )
