"""The way of optimised circuits into and out of the database."""

from dataclasses import replace
from functools import partial
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.proof import CHECKER_VERSION
from tcountdb_server.calls import Backend, Call, Counts, Scope
from tcountdb_server.readings import Reading
from tcountdb_server.replaying import first_that_holds, stored_proof
from tcountdb_server.tasks import circuits
from tcountdb_server.word_finder import SynthOptions, WordFinder
from tcountdb_storage.circuits import StoredCircuit, circuits_for, set_bound
from tcountdb_storage.proofs import Proof

_SECONDS_FOR_TWO_QUBITS: Final = 10.0

Result = tuple[StoredCircuit, circuits.Checked]


def best_stored(
    backend: Backend, call: Call, input_hash: str, model: CostModel, ancillas: int
) -> Result | None:
    """The best stored circuit within the budget whose proof holds."""
    with backend.database.reading([input_hash]) as connection:
        rows = circuits_for(connection, [input_hash], model).get(input_hash, [])
    fitting = [row for row in rows if row.ancillas <= ancillas]
    found = first_that_holds(fitting, partial(replay, backend), "circuit")
    if found and found[0].bound_scope is None:
        return with_new_bound(backend, call, found[0]), found[1]
    return found


def with_new_bound(backend: Backend, call: Call, row: StoredCircuit) -> StoredCircuit:
    """For a row of an earlier release or of an import, whose bound has no scope."""
    witness, model = stored_proof(backend, row.id).witness, CostModel(row.cost_model)
    replay(backend, row)
    bound, problem = backend.workers.run(circuits.stored_bound, witness, model)
    if problem:
        with WordFinder(backend, call) as finder:
            bound = finder.find(problem, SynthOptions(_SECONDS_FOR_TWO_QUBITS))[0].lower_bound
    scope = Scope.OPERATOR if problem else Scope.TENSOR
    with backend.database.writing([row.input_hash]) as connection:
        set_bound(connection, row.id, bound, scope)
    return replace(row, lower_bound=bound, bound_scope=scope)


def counts_of(row: StoredCircuit, reading: Reading, from_database: bool) -> Counts:
    """Of a file whose Clifford+T gates are the row's input. A bound of 0 holds for all circuits."""
    bound = 0 if reading.hides_gates or row.bound_scope is None else row.lower_bound
    scope = Scope(row.bound_scope) if row.bound_scope and bound else Scope.OPERATOR
    census = reading.counted(row.census)
    return Counts(CostModel(row.cost_model), census, bound, from_database, scope, reading.rotations)


def replay(backend: Backend, row: StoredCircuit) -> circuits.Checked:
    proof = stored_proof(backend, row.id)
    checked = backend.workers.run(circuits.replay, proof.claim, proof.witness, row.input_hash)
    counted = describe(checked, CostModel(row.cost_model), row.lower_bound, row.method, row.seed)
    counted = replace(counted, id=row.id, found=row.found, bound_scope=row.bound_scope)
    if counted != row or row.lower_bound > row.cost:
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
