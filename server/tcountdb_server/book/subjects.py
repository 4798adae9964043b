"""The targets that a name stands for, ready to be searched."""

from tcountdb_compute.costs import CostModel
from tcountdb_compute.records.catalogue import Benchmark
from tcountdb_compute.waring.target import Target
from tcountdb_server.book.listing import tensors_of
from tcountdb_server.book.starter import load_starter
from tcountdb_server.book.store import fetch
from tcountdb_server.calls import Backend, NotFoundError
from tcountdb_server.readings import reading_of
from tcountdb_server.workers.tasks import circuits, records
from tcountdb_server.workers.tasks.tensors import Claim
from tcountdb_storage.inputs import CIRCUIT, Input, input_named


def targets_of(backend: Backend, subject: Benchmark | Input, model: CostModel) -> list[Target]:
    """Of a benchmark's tensors, the one that holds the record.

    Its search starts from the user's circuit for it, or else from its best Toffolis.
    """
    if isinstance(subject, Input) and subject.kind == CIRCUIT:
        content, reading = subject.content, reading_of(subject.reading)
        return backend.workers.run(circuits.tensors_of, content, reading, model, backend.limits)
    hashes = tensors_of(subject)
    best = {each: _best(backend, hashes, each) for each in CostModel}
    holders = best[model] or [claim for claims in best.values() for claim in claims]
    if isinstance(subject, Benchmark) and (given := users_circuit(backend, subject)):
        targets = targets_of(backend, given, model)
        if not subject.algebra and (not holders or targets[0].hash == holders[0].hash):
            return targets
    if holders:
        holder = holders[0]
        gates = next((c.terms for c in best[CostModel.TOFFOLI] if c.hash == holder.hash), [])
        size, entries = holder.dimension, holder.entries
        return [backend.workers.run(records.target_from, size, entries, gates, model)]
    if isinstance(subject, Benchmark) and subject.algebra:
        return [backend.workers.run(records.target_of_algebra, subject.algebra, model)]
    raise NotFoundError(
        f"the database lacks the tensor of {subject.name}; optimize its circuit first"
    )


def users_circuit(backend: Backend, benchmark: Benchmark) -> Input | None:
    """The circuit that was sent under the benchmark's name, if it has one of its tensors."""
    with backend.database.reading() as connection:
        found = [input_named(connection, name) for name in (benchmark.name, *benchmark.aliases)]
    for given in found if benchmark.name else []:
        if given and given.kind == CIRCUIT and not reading_of(given.reading).refusal:
            targets = targets_of(backend, given, CostModel.T)
            if len(targets) == 1 and targets[0].hash in benchmark.compilations:
                return given
    return None


def _best(backend: Backend, hashes: tuple[str, ...], model: CostModel) -> list[Claim]:
    """The best of each tensor, cheapest first."""
    load_starter(backend, hashes, model)
    known = fetch(backend, hashes, model)
    return sorted((known[key][0] for key in hashes if key in known), key=lambda claim: claim.cost)
