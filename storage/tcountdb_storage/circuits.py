"""Optimised circuits. The gates of each lie in its proof."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from datetime import datetime

from sqlalchemy import Connection, select, update

from tcountdb_storage.database import insert_rows, new_id, now
from tcountdb_storage.tables import circuits


@dataclass(frozen=True)
class StoredCircuit:
    """`bound_scope` is None until the bound has been worked out by today's rules."""

    input_hash: str
    cost_model: str
    cost: int
    t_gates: int
    cs_gates: int
    toffoli_gates: int
    two_qubit_gates: int
    lower_bound: int
    qubits: int
    ancillas: int
    method: str
    seed: str
    found: datetime = field(default_factory=now)
    id: str = field(default_factory=new_id)
    bound_scope: str | None = None

    @property
    def census(self) -> tuple[int, int, int]:
        return self.t_gates, self.cs_gates, self.toffoli_gates

    @property
    def rank(self) -> tuple[int, int, int]:
        """Lower is better."""
        return self.cost, self.ancillas, self.two_qubit_gates


def add_circuit(connection: Connection, circuit: StoredCircuit) -> None:
    insert_rows(connection, circuits, [asdict(circuit)])


def set_bound(connection: Connection, id: str, lower_bound: int, bound_scope: str | None) -> None:
    change = update(circuits).values(lower_bound=lower_bound, bound_scope=bound_scope)
    connection.execute(change.where(circuits.c.id == id))


def circuits_for(
    connection: Connection, hashes: Collection[str], cost_model: str
) -> dict[str, list[StoredCircuit]]:
    """The results for each input, best first, and of equals the oldest."""
    query = select(circuits).where(
        circuits.c.input_hash.in_(hashes), circuits.c.cost_model == cost_model
    )
    stored = [StoredCircuit(**row._mapping) for row in connection.execute(query)]
    found: dict[str, list[StoredCircuit]] = {}
    for circuit in sorted(stored, key=lambda circuit: (circuit.rank, circuit.found)):
        found.setdefault(circuit.input_hash, []).append(circuit)
    return found


def all_circuits(connection: Connection) -> list[StoredCircuit]:
    query = select(circuits).order_by(circuits.c.found)
    return [StoredCircuit(**row._mapping) for row in connection.execute(query)]
