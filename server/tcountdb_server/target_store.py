"""The way of decompositions into and out of the database, through the checker both times."""

import json
import logging
from dataclasses import dataclass

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.proof import CHECKER_VERSION
from tcountdb_compute.waring.target import Target
from tcountdb_server.calls import Backend, Options
from tcountdb_server.tasks import tensors
from tcountdb_storage import decompositions as stored
from tcountdb_storage.proofs import Proof, add_proofs
from tcountdb_storage.searches import Search, add_searches, seconds_spent

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Known:
    terms: list[Term]
    seconds_searched: float


@dataclass(frozen=True)
class Found:
    target: Target
    terms: list[Term]
    method: str


def look_up(backend: Backend, targets: dict[str, Target], options: Options) -> dict[str, Known]:
    """The best stored decomposition of each target that passes the checker."""
    with backend.database.reading() as connection:
        rows = stored.decompositions_of(connection, targets, options.model)
        spent = (
            seconds_spent(connection, rows, options.model, 0, options.covering_methods)
            if rows
            else {}
        )
    known: dict[str, Known] = {}
    while rows:
        best = [candidates.pop(0) for candidates in rows.values()]
        claims = [_claim(targets[row.target], row) for row in best]
        for row, fault in zip(best, backend.workers.run(tensors.faults, claims), strict=True):
            if fault:
                _log.error("ignoring stored decomposition %s: %s", row.id, fault)
                spent.pop(row.target, None)
            else:
                terms = tensors.terms_of(row.factors, targets[row.target].dimension, options.model)
                known[row.target] = Known(terms, spent.get(row.target, 0.0))
        rows = {key: rest for key, rest in rows.items() if rest and key not in known}
    return known


def save(
    backend: Backend,
    found: list[Found],
    options: Options,
    seconds: float,
    effort: dict[str, float],
) -> None:
    """Check decompositions that took this many seconds, and store them with the effort spent."""
    model, method = options.model, options.method.value
    rows = [
        stored.Decomposition(
            each.target.hash,
            model,
            tensors.KINDS[model],
            model.of_terms(each.terms),
            tensors.factors_of(each.terms, each.target.dimension, model),
            each.method,
            str(options.seed),
            seconds,
        )
        for each in found
    ]
    targets = [each.target for each in found]
    claims = [_claim(target, row) for target, row in zip(targets, rows, strict=True)]
    for fault in backend.workers.run(tensors.faults, claims) if claims else []:
        if fault:
            raise CheckError(f"a search returned a wrong decomposition: {fault}")
    with backend.database.writing() as connection:
        stored.add_targets(
            connection,
            [stored.StoredTarget(t.hash, t.dimension, t.entries) for t in targets],
            [stored.Bound(t.hash, options.model, t.lower_bound, "rank") for t in targets],
        )
        earlier = stored.decompositions_of(connection, [t.hash for t in targets], options.model)
        repeats = {(old.target, old.factors) for olds in earlier.values() for old in olds}
        rows = [row for row in rows if (row.target, row.factors) not in repeats]
        stored.add_decompositions(connection, rows)
        add_proofs(connection, [proof_of(row) for row in rows])
        add_searches(
            connection, [Search(key, options.model, 0, method, s) for key, s in effort.items()]
        )


def proof_of(row: stored.Decomposition) -> Proof:
    claim = json.dumps({"target": row.target, "kind": row.kind, "cost": row.cost})
    return Proof(row.id, claim, b"", "decomposition", CHECKER_VERSION)


def _claim(target: Target, row: stored.Decomposition) -> tensors.Claim:
    return tensors.Claim(
        target.hash,
        target.dimension,
        target.entries,
        target.model,
        target.lower_bound,
        row.cost,
        row.factors,
    )
