"""Targets, their bounds and decompositions, optimised circuits, proofs and search effort."""

from alembic import op

revision = "0001"
down_revision = None

_TABLES = {
    "targets": "hash VARCHAR PRIMARY KEY, dimension INTEGER, entries BLOB",
    "bounds": "target VARCHAR, cost_model VARCHAR, value INTEGER, argument VARCHAR",
    "decompositions": "id VARCHAR PRIMARY KEY, target VARCHAR, cost_model VARCHAR, kind VARCHAR, "
    "cost INTEGER, factors BLOB, method VARCHAR, seed VARCHAR, seconds DOUBLE, credit VARCHAR, "
    "found TIMESTAMP",
    "circuits": "id VARCHAR PRIMARY KEY, input_hash VARCHAR, cost_model VARCHAR, cost BIGINT, "
    "t_gates BIGINT, cs_gates BIGINT, toffoli_gates BIGINT, two_qubit_gates BIGINT, "
    "lower_bound BIGINT, qubits INTEGER, ancillas INTEGER, method VARCHAR, seed VARCHAR, "
    "found TIMESTAMP",
    "proofs": "subject VARCHAR PRIMARY KEY, claim VARCHAR, witness BLOB, checker VARCHAR, "
    "checker_version INTEGER",
    "searches": "id VARCHAR PRIMARY KEY, subject VARCHAR, cost_model VARCHAR, "
    "ancilla_budget INTEGER, method VARCHAR, seconds DOUBLE",
    "search_targets": "search VARCHAR, target VARCHAR, cost INTEGER",
    "inputs": "name VARCHAR, kind VARCHAR, hash VARCHAR, width INTEGER, content BLOB, "
    "received TIMESTAMP",
}


def upgrade() -> None:
    for table, columns in _TABLES.items():
        definitions = ", ".join(f"{column} NOT NULL" for column in columns.split(", "))
        op.execute(f"CREATE TABLE {table} ({definitions})")
