"""How inputs were read, and the scope of each circuit's bound."""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("ALTER TABLE inputs ADD COLUMN reading VARCHAR")
    op.execute("ALTER TABLE circuits ADD COLUMN bound_scope VARCHAR")
