"""Decompose: the cheapest known decomposition of a tensor."""

from dataclasses import dataclass

from tcountdb_compute.costs import census_of
from tcountdb_compute.cp.terms import Term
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
    terms: list[Term]


def decompose(
    backend: Backend,
    call: Call,
    name: str,
    content: bytes,
    options: Options,
    layout: Layout | None,
    key: str,
) -> Decomposed:
    source = backend.workers.run(tensors.read, content, layout, key, options.model, backend.limits)
    target = source.target
    solver = Solver(backend, options, call)

    def report() -> None:
        call.report(Progress("searching", solver.cost(target.hash), target.lower_bound))

    solver.solve({target.hash: target}, call.search_seconds(options.seconds), report)
    from_database = solver.used_database and not solver.searched
    solver.save([target.hash], 0.0, {})  # the input itself may be the best there is
    basis = pack(source.embedding.basis, source.dimension)
    with backend.database.writing() as connection:
        remember_input(connection, Input(key or name, TENSOR, target.hash, source.dimension, basis))

    call.require_client()
    terms = backend.workers.run(tensors.lift, source, solver.best[target.hash])
    counts = Counts(options.model, census_of(terms), target.lower_bound, from_database)
    return Decomposed(counts, target, source.dimension, terms)
