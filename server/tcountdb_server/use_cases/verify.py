"""Verify: replay every stored proof from the database alone."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.errors import CheckError
from tcountdb_server import circuit_store, target_store
from tcountdb_server.calls import Backend, Call
from tcountdb_server.tasks import tensors, unitaries
from tcountdb_storage import decompositions as stored
from tcountdb_storage.circuits import all_circuits
from tcountdb_storage.layers import is_intact, layer_sizes
from tcountdb_storage.proofs import find_proofs
from tcountdb_storage.solved_classes import all_solved

_TARGETS_PER_TASK: Final = 100


@dataclass
class Verdict:
    """`failures` holds the subject and the reason of each."""

    proofs: int = 0
    failures: list[tuple[str, str]] = field(default_factory=list)

    def add(self, subject: str, fault: str) -> None:
        self.proofs += 1
        if fault:
            self.failures.append((subject, fault))


def verify(backend: Backend, call: Call) -> Verdict:
    verdict = Verdict()
    with backend.database.reading() as connection:
        hashes = stored.decomposed_targets(connection)
        circuits = all_circuits(connection)
        solved = all_solved(connection)
        for depth in range(len(layer_sizes(connection))):
            if not is_intact(connection, depth):
                verdict.failures.append((f"table layer {depth}", "its checksum has changed"))
    for row in solved:
        call.require_client()
        fault = backend.workers.run(
            unitaries.fault, row.key, row.word, row.lower_bound, row.argument
        )
        verdict.add(f"two-qubit class {row.id}", fault)
    for start in range(0, len(hashes), _TARGETS_PER_TASK):
        call.require_client()
        for model in CostModel:
            _verify_targets(backend, hashes[start : start + _TARGETS_PER_TASK], model, verdict)
    for circuit in circuits:
        call.require_client()
        fault = ""
        try:
            circuit_store.replay(backend, circuit)
        except CheckError as error:
            fault = str(error)
        verdict.add(f"circuit {circuit.id}", fault)
    return verdict


def _verify_targets(
    backend: Backend, hashes: list[str], model: CostModel, verdict: Verdict
) -> None:
    with backend.database.reading() as connection:
        targets = stored.find_targets(connection, hashes)
        bounds = stored.best_bounds(connection, hashes, model)
        by_target = stored.decompositions_of(connection, hashes, model)
        rows = [row for group in by_target.values() for row in group]
        proofs = find_proofs(connection, [row.id for row in rows])
    claims: dict[str, tensors.Claim] = {}
    for row in rows:
        subject = f"decomposition {row.id}"
        target, proof = targets.get(row.target), proofs.get(row.id)
        if target is None or proof is None:
            verdict.add(subject, f"its {'target' if target is None else 'proof'} is missing")
        elif proof.claim != target_store.proof_of(row).claim:
            verdict.add(subject, "it is not what its proof claims")
        else:
            bound = bounds.get(row.target, 0)
            claims[subject] = tensors.Claim(
                target.hash, target.dimension, target.entries, model, bound, row.cost, row.factors
            )
    faults = backend.workers.run(tensors.faults, list(claims.values()))
    for subject, fault in zip(claims, faults, strict=True):
        verdict.add(subject, fault)
