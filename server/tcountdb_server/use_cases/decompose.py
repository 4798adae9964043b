"""Decompose: the cheapest known decomposition of a tensor."""

from dataclasses import dataclass

from tcountdb_compute.formats.tensors import Layout
from tcountdb_compute.gf2.packing import pack
from tcountdb_compute.waring.target import Target
from tcountdb_server.calls import Backend, Call, Counts, Options, Progress
from tcountdb_server.solver import Solver
from tcountdb_server.tasks import tensors
from tcountdb_storage.inputs import TENSOR, Input, remember_input


@dataclass(frozen=True)
class Decomposed:
    counts: Counts
    target: Target
    width: int
    parities: list[int]


def decompose(
    backend: Backend,
    call: Call,
    name: str,
    content: bytes,
    options: Options,
    layout: Layout | None,
    key: str,
) -> Decomposed:
    source = backend.workers.run(tensors.read, content, layout, key, backend.limits)
    target = source.target
    solver = Solver(backend, options, call)

    def report() -> None:
        call.report(Progress("searching", len(solver.best[target.hash]), target.lower_bound))

    solver.solve({target.hash: target}, call.search_seconds(options.seconds), report)
    from_database = solver.used_database and not solver.searched
    solver.save([target.hash], 0.0, {})  # the input itself may be the best there is
    basis = pack(source.embedding.basis, source.dimension)
    with backend.database.writing() as connection:
        remember_input(connection, Input(key or name, TENSOR, target.hash, source.dimension, basis))

    call.require_client()
    parities = backend.workers.run(tensors.lift, source, solver.best[target.hash])
    counts = Counts(len(parities), 0, target.lower_bound, from_database)
    return Decomposed(counts, target, source.dimension, parities)
