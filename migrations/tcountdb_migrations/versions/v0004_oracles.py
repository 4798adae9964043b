"""The exact-T library, and the oracles that are mapped onto it."""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.execute(
        "CREATE TABLE library_entries (id VARCHAR PRIMARY KEY, function VARCHAR NOT NULL, "
        "parities VARCHAR NOT NULL, is_proved BOOLEAN NOT NULL, found TIMESTAMP NOT NULL)"
    )
    op.execute(
        "CREATE TABLE library_extensions (function VARCHAR NOT NULL, inputs INTEGER NOT NULL)"
    )
    op.execute(
        "CREATE TABLE oracles (id VARCHAR PRIMARY KEY, netlist_hash VARCHAR NOT NULL, "
        "is_clean BOOLEAN NOT NULL, t_gates BIGINT NOT NULL, two_qubit_gates BIGINT NOT NULL, "
        "qubits BIGINT NOT NULL, lower_bound BIGINT NOT NULL, and_count BIGINT NOT NULL, "
        "found TIMESTAMP NOT NULL)"
    )
    op.execute(
        "CREATE TABLE mappings (netlist_hash VARCHAR NOT NULL, is_clean BOOLEAN NOT NULL, "
        "cuts INTEGER NOT NULL, seconds DOUBLE NOT NULL, library_gains INTEGER NOT NULL)"
    )
