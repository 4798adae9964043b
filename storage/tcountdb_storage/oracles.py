"""Oracles of netlists, and the effort behind them. The gates of each lie in its proof."""

from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import Connection, select

from tcountdb_storage.database import insert_rows, new_id, now
from tcountdb_storage.tables import mappings, oracles


@dataclass(frozen=True)
class StoredOracle:
    netlist_hash: str
    is_clean: bool
    t_gates: int
    two_qubit_gates: int
    qubits: int
    lower_bound: int
    and_count: int
    found: datetime = field(default_factory=now)
    id: str = field(default_factory=new_id)

    @property
    def rank(self) -> tuple[int, int, int]:
        """Lower is better."""
        return self.t_gates, self.qubits, self.two_qubit_gates


@dataclass(frozen=True)
class Mapping:
    """A run of the mapper. `library_gains` counts the entries that had been bettered by then."""

    netlist_hash: str
    is_clean: bool
    cuts: int
    seconds: float
    library_gains: int


def add_oracle(connection: Connection, oracle: StoredOracle) -> None:
    insert_rows(connection, oracles, [vars(oracle)])


def oracles_for(connection: Connection, netlist_hash: str, is_clean: bool) -> list[StoredOracle]:
    """Best first, and of equals the oldest."""
    query = select(oracles).filter_by(netlist_hash=netlist_hash, is_clean=is_clean)
    rows = [StoredOracle(**row._mapping) for row in connection.execute(query)]
    return sorted(rows, key=lambda row: (row.rank, row.found))


def all_oracles(connection: Connection) -> list[StoredOracle]:
    query = select(oracles).order_by(oracles.c.found)
    return [StoredOracle(**row._mapping) for row in connection.execute(query)]


def add_mapping(connection: Connection, mapping: Mapping) -> None:
    insert_rows(connection, mappings, [vars(mapping)])


def is_covered(connection: Connection, wanted: Mapping) -> bool:
    """Whether a run with at least these means has been made."""
    query = select(mappings.c.cuts).where(
        mappings.c.netlist_hash == wanted.netlist_hash,
        mappings.c.is_clean == wanted.is_clean,
        mappings.c.cuts >= wanted.cuts,
        mappings.c.seconds >= wanted.seconds,
        mappings.c.library_gains >= wanted.library_gains,
    )
    return connection.execute(query).first() is not None
