"""Large values in files, how inputs were read, and the scope of each circuit's bound.

This runs only on an empty database, into which tcountdb_storage.rebuilding then copies an old one.
"""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("ALTER TABLE inputs ADD COLUMN reading VARCHAR")
    op.execute("ALTER TABLE inputs ADD COLUMN first_hash VARCHAR")
    op.execute("ALTER TABLE circuits ADD COLUMN bound_scope VARCHAR")
    for table in ("inputs", "proofs", "targets", "decompositions", "pools", "checkpoints"):
        op.execute(f"ALTER TABLE {table} ADD COLUMN digest VARCHAR")
