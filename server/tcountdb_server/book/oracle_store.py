"""The way of oracles into and out of the database."""

import json
from dataclasses import asdict, astuple, replace
from functools import partial

from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.oracles import ORACLE_CHECKER_VERSION
from tcountdb_server.book.replaying import first_that_holds, stored_proof
from tcountdb_server.calls import Backend
from tcountdb_server.workers.tasks import oracles
from tcountdb_storage.oracles import StoredOracle, oracles_for
from tcountdb_storage.proofs import Proof

Result = tuple[StoredOracle, oracles.Checked]


def best_stored(backend: Backend, netlist_hash: str, is_clean: bool) -> Result | None:
    """The best stored oracle whose proof holds, with the bound that is proved today."""
    with backend.database.reading([netlist_hash]) as connection:
        rows = oracles_for(connection, netlist_hash, is_clean)
    if (found := first_that_holds(rows, partial(replay, backend), "oracle")) is None:
        return None
    row, checked = found
    return replace(row, lower_bound=checked.claim.lower_bound), checked


def replay(backend: Backend, row: StoredOracle) -> oracles.Checked:
    proof = stored_proof(backend, row.id)
    checked = backend.workers.run(oracles.replay, proof.witness)
    proved = describe(checked, row.and_count)
    bound = min(row.lower_bound, proved.lower_bound)  # an earlier checker proved less
    if replace(proved, lower_bound=bound, id=row.id, found=row.found) != row:
        raise CheckError("it is not what its proof establishes")
    return checked


def describe(checked: oracles.Checked, and_count: int) -> StoredOracle:
    netlist_hash, is_clean, t_gates, pairs, qubits, bound = astuple(checked.claim)
    return StoredOracle(netlist_hash, is_clean, t_gates, pairs, qubits, bound, and_count)


def proof_of(row: StoredOracle, made: oracles.Made) -> Proof:
    claim = json.dumps(asdict(made.checked.claim))
    return Proof(row.id, claim, made.witness, "oracle", ORACLE_CHECKER_VERSION)
