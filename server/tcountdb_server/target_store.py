"""The way of decompositions into and out of the database, through the checker both times."""

import json
import logging
from dataclasses import dataclass

from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.packing import pack, unpack
from tcountdb_compute.verify.proof import CHECKER_VERSION
from tcountdb_compute.waring.target import Target
from tcountdb_server.calls import T_COST, Backend, Options
from tcountdb_server.tasks import tensors
from tcountdb_storage import decompositions as stored
from tcountdb_storage.proofs import Proof, add_proofs
from tcountdb_storage.searches import Search, add_searches, seconds_spent

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Known:
    parities: list[int]
    seconds_searched: float


def look_up(backend: Backend, targets: dict[str, Target], options: Options) -> dict[str, Known]:
    """The best stored decomposition of each target that passes the checker."""
    with backend.database.reading() as connection:
        rows = stored.decompositions_of(connection, targets, T_COST)
        spent = seconds_spent(connection, rows, T_COST, 0, options.covering_methods) if rows else {}
    known: dict[str, Known] = {}
    while rows:
        best = [candidates.pop(0) for candidates in rows.values()]
        claims = [_claim(targets[row.target], row) for row in best]
        for row, fault in zip(best, backend.workers.run(tensors.faults, claims), strict=True):
            if fault:
                _log.error("ignoring stored decomposition %s: %s", row.id, fault)
                spent.pop(row.target, None)
            else:
                parities = unpack(row.factors, targets[row.target].dimension)
                known[row.target] = Known(parities, spent.get(row.target, 0.0))
        rows = {key: rest for key, rest in rows.items() if rest and key not in known}
    return known


def save(
    backend: Backend,
    found: list[tuple[Target, list[int]]],
    options: Options,
    seconds: float,
    effort: dict[str, float],
) -> None:
    """Check decompositions that took this many seconds, and store them with the effort spent."""
    method = options.method.value
    rows = [
        stored.Decomposition(
            target.hash,
            T_COST,
            "waring",
            len(parities),
            pack(parities, target.dimension),
            method if seconds else "given",
            str(options.seed),
            seconds,
        )
        for target, parities in found
    ]
    targets = [target for target, _ in found]
    claims = [_claim(target, row) for target, row in zip(targets, rows, strict=True)]
    for fault in backend.workers.run(tensors.faults, claims) if claims else []:
        if fault:
            raise CheckError(f"a search returned a wrong decomposition: {fault}")
    with backend.database.writing() as connection:
        stored.add_targets(
            connection,
            [stored.StoredTarget(t.hash, t.dimension, t.entries) for t in targets],
            [stored.Bound(t.hash, T_COST, t.lower_bound, "rank") for t in targets],
        )
        earlier = stored.decompositions_of(connection, [t.hash for t in targets], T_COST)
        repeats = {(old.target, old.factors) for olds in earlier.values() for old in olds}
        rows = [row for row in rows if (row.target, row.factors) not in repeats]
        stored.add_decompositions(connection, rows)
        add_proofs(connection, [proof_of(row) for row in rows])
        add_searches(connection, [Search(key, T_COST, 0, method, s) for key, s in effort.items()])


def proof_of(row: stored.Decomposition) -> Proof:
    claim = json.dumps({"target": row.target, "kind": row.kind, "cost": row.cost})
    return Proof(row.id, claim, b"", "decomposition", CHECKER_VERSION)


def _claim(target: Target, row: stored.Decomposition) -> tensors.WaringClaim:
    return tensors.WaringClaim(
        target.hash, target.dimension, target.entries, target.lower_bound, row.cost, row.factors
    )
