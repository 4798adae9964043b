"""Bounds on the T-count of small targets, proved by a SAT solver."""

import math
from collections.abc import Collection
from contextlib import suppress

from tcountdb_compute.costs import CostModel
from tcountdb_compute.verify.satisfiability import UndecidedError, has_solver
from tcountdb_server.book.starter import starter_bounds
from tcountdb_server.calls import Backend, Call
from tcountdb_server.workers.pool import Workers
from tcountdb_server.workers.tasks import records
from tcountdb_server.workers.tasks.cancellation import cancellable
from tcountdb_storage import decompositions as stored


def shorter_than(
    workers: Workers,
    call: Call,
    target: stored.StoredTarget,
    count: int,
    seconds: float = math.inf,
    conflicts: float = math.inf,
) -> list[int] | None:
    """Fewer parities, or None if there are none. Raises UndecidedError if the solver is stopped."""
    with cancellable(seconds) as cancellation:
        future = workers.submit(
            records.shorter, target.dimension, target.entries, count, conflicts, cancellation
        )
        return call.wait_for_any([future], cancellation).result()


def prove(
    backend: Backend,
    workers: Workers,
    call: Call,
    key: str,
    count: int,
    seconds: float,
    conflicts: float = math.inf,
) -> list[int] | None:
    """The same for a stored target. If there are none, the count is stored as its bound."""
    with backend.database.reading() as connection:
        target = stored.find_targets(connection, [key])[key]
    parities = shorter_than(workers, call, target, count, seconds, conflicts)
    if parities is None:
        with backend.database.writing([key]) as connection:
            stored.add_bounds(connection, [stored.Bound(key, CostModel.T, count, stored.SAT)])
    return parities


def bounds_for(
    backend: Backend, call: Call, hashes: Collection[str], model: CostModel
) -> dict[str, stored.Bound]:
    """The highest of each stored target, after those of the starter set have been proved."""
    if not hashes:
        return {}
    with backend.database.reading(hashes) as connection:
        bounds = stored.best_bounds(connection, hashes, model)
    for key, value in starter_bounds(backend).items() if model is CostModel.T else ():
        if key in bounds and bounds[key].value < value and has_solver():
            with suppress(UndecidedError):
                if prove(backend, backend.workers, call, key, value, math.inf) is None:
                    bounds[key] = stored.Bound(key, model, value, stored.SAT)
    return bounds
