"""The way of optimised circuits into and out of the database."""

import logging

from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.proof import CHECKER_VERSION
from tcountdb_server.calls import T_COST, Backend
from tcountdb_server.tasks import circuits
from tcountdb_storage.circuits import StoredCircuit, circuits_for
from tcountdb_storage.proofs import Proof, find_proofs

_log = logging.getLogger(__name__)

Result = tuple[StoredCircuit, circuits.Checked]


def best_stored(backend: Backend, input_hash: str, ancillas: int) -> Result | None:
    """The best stored circuit within the budget whose proof holds."""
    with backend.database.reading() as connection:
        rows = circuits_for(connection, [input_hash], T_COST).get(input_hash, [])
    for row in rows:
        if row.ancillas <= ancillas:
            try:
                return row, replay(backend, row)
            except CheckError as error:
                _log.error("ignoring stored circuit %s: %s", row.id, error)
    return None


def replay(backend: Backend, row: StoredCircuit) -> circuits.Checked:
    with backend.database.reading() as connection:
        proof = find_proofs(connection, [row.id]).get(row.id)
    if proof is None:
        raise CheckError("its proof is missing")
    checked = backend.workers.run(circuits.replay, proof.claim, proof.witness, row.input_hash)
    claim = checked.claim
    if (claim.t_count, claim.toffoli_count, claim.qubits, claim.ancillas) != (
        row.t_count,
        row.toffoli_count,
        row.qubits,
        row.ancillas,
    ) or row.lower_bound > row.t_count:
        raise CheckError("its counts are not those of its proof")
    return checked


def describe(checked: circuits.Checked, lower_bound: int, method: str, seed: int) -> StoredCircuit:
    claim = checked.claim
    return StoredCircuit(
        claim.input,
        T_COST,
        claim.t_count,
        claim.toffoli_count,
        claim.two_qubit_gates,
        lower_bound,
        claim.qubits,
        claim.ancillas,
        method,
        str(seed),
    )


def proof_of(row: StoredCircuit, checked: circuits.Checked) -> Proof:
    return Proof(row.id, checked.claim.to_json(), checked.witness, "circuit", CHECKER_VERSION)
