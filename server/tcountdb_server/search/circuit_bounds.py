"""Working out the bounds of stored circuits that have none of this release."""

from dataclasses import replace
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.pipeline.job import Scope
from tcountdb_server.book.replaying import stored_proof
from tcountdb_server.calls import Backend, Call
from tcountdb_server.search.word_finder import SynthOptions, WordFinder
from tcountdb_server.workers.tasks import circuits
from tcountdb_storage.circuits import StoredCircuit, set_bound

_SECONDS_FOR_TWO_QUBITS: Final = 10.0


def with_new_bound(backend: Backend, call: Call, row: StoredCircuit) -> StoredCircuit:
    """For a row of an earlier release or of an import, whose bound has no scope."""
    proof, model = stored_proof(backend, row.id), CostModel(row.cost_model)
    bound, problem = backend.workers.run(
        circuits.stored_bound, proof.claim, proof.witness, row.input_hash, model
    )
    if problem:
        with WordFinder(backend, call) as finder:
            bound = finder.find(problem, SynthOptions(_SECONDS_FOR_TWO_QUBITS))[0].lower_bound
    scope = Scope.OPERATOR if problem else Scope.TENSOR
    with backend.database.writing([row.input_hash]) as connection:
        set_bound(connection, row.id, bound, scope)
    return replace(row, lower_bound=bound, bound_scope=scope)
