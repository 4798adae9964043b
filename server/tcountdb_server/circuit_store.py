"""The way of optimised circuits into and out of the database."""

from dataclasses import replace
from functools import partial

from tcountdb_compute.costs import CostModel
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.proof import CHECKER_VERSION
from tcountdb_server.calls import Backend
from tcountdb_server.replaying import first_that_holds, stored_proof
from tcountdb_server.tasks import circuits
from tcountdb_storage.circuits import StoredCircuit, circuits_for
from tcountdb_storage.proofs import Proof

Result = tuple[StoredCircuit, circuits.Checked]


def best_stored(
    backend: Backend, input_hash: str, model: CostModel, ancillas: int
) -> Result | None:
    """The best stored circuit within the budget whose proof holds."""
    with backend.database.reading([input_hash]) as connection:
        rows = circuits_for(connection, [input_hash], model).get(input_hash, [])
    fitting = [row for row in rows if row.ancillas <= ancillas]
    return first_that_holds(fitting, partial(replay, backend), "circuit")


def replay(backend: Backend, row: StoredCircuit) -> circuits.Checked:
    proof = stored_proof(backend, row.id)
    checked = backend.workers.run(circuits.replay, proof.claim, proof.witness, row.input_hash)
    counted = describe(checked, CostModel(row.cost_model), row.lower_bound, row.method, row.seed)
    if replace(counted, id=row.id, found=row.found) != row or row.lower_bound > row.cost:
        raise CheckError("its counts are not those of its proof")
    return checked


def describe(
    checked: circuits.Checked, model: CostModel, lower_bound: int, method: str, seed: str
) -> StoredCircuit:
    claim = checked.claim
    census = claim.t_gates, claim.cs_gates, claim.toffoli_gates
    return StoredCircuit(
        claim.input,
        model.value,
        model.of_counts(census),
        *census,
        claim.two_qubit_gates,
        lower_bound,
        claim.qubits,
        claim.ancillas,
        method,
        seed,
    )


def proof_of(row: StoredCircuit, checked: circuits.Checked) -> Proof:
    return Proof(row.id, checked.claim.to_json(), checked.witness, "circuit", CHECKER_VERSION)
