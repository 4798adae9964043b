"""Optimize: the cheapest known circuit for a circuit."""

import time
from collections import Counter
from dataclasses import dataclass

from tcountdb_compute.formats.circuits import CircuitFormat
from tcountdb_compute.phase.blocks import MAX_VARIABLES
from tcountdb_server import circuit_store
from tcountdb_server.book.names import remember
from tcountdb_server.calls import Backend, Call, Counts, Options, Progress
from tcountdb_server.rounds import Rounds
from tcountdb_server.solver import Solver
from tcountdb_server.tasks import circuits
from tcountdb_storage.circuits import StoredCircuit, add_circuit
from tcountdb_storage.inputs import CIRCUIT, Input
from tcountdb_storage.proofs import add_proofs
from tcountdb_storage.searches import (
    Search,
    add_dependencies,
    add_searches,
    dependencies_of,
    seconds_spent,
)


@dataclass(frozen=True)
class Optimized:
    counts: Counts
    input_census: tuple[int, int, int]
    qubits: int
    ancillas: int
    written: circuits.Written
    warnings: list[str]


def optimize(
    backend: Backend,
    call: Call,
    name: str | None,
    content: bytes,
    options: Options,
    ancillas: int | None,
    output_format: CircuitFormat | None,
) -> Optimized:
    """`ancillas` is None for no limit. With no `name`, `best` will not list the circuit."""
    budget = MAX_VARIABLES if ancillas is None else min(ancillas, MAX_VARIABLES)
    backend = backend.for_input(content)
    source = backend.workers.run(circuits.read, content, backend.limits)
    before = _sum(source.draft.census, source.fixed)
    call.report(Progress("compiling", options.model.of_counts(before), 0))

    result = (
        None
        if options.fresh
        else circuit_store.best_stored(backend, source.hash, options.model, budget)
    )
    from_database = True
    if result is None or not _is_settled(backend, result[0], options, budget):
        result, from_database = _compute(backend, call, source, options, budget, result)
    if name is not None:
        remember(backend, call, Input(name, CIRCUIT, source.hash, source.qubits, content))

    row, checked = result
    written = backend.workers.run(circuits.write, source, checked, output_format)
    bound = row.lower_bound + options.model.of_counts(source.fixed)
    counts = Counts(options.model, _sum(row.census, source.fixed), bound, from_database)
    return Optimized(
        counts, before, source.qubits + row.ancillas, row.ancillas, written, source.warnings
    )


def _sum(first: tuple[int, int, int], second: tuple[int, int, int]) -> tuple[int, int, int]:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def _is_settled(backend: Backend, row: StoredCircuit, options: Options, budget: int) -> bool:
    """Whether this much search, or enough to meet the bound, has been done with today's records."""
    with backend.database.reading([row.input_hash]) as connection:
        methods = options.covering_methods
        spent = seconds_spent(connection, [row.input_hash], options.model, budget, methods)
        backend.database.changes.note_read(dependencies_of(connection, row.input_hash))
    if row.input_hash not in spent:
        return False
    return spent[row.input_hash] >= options.seconds or row.cost == row.lower_bound


def _compute(
    backend: Backend,
    call: Call,
    source: circuits.Source,
    options: Options,
    budget: int,
    earlier: circuit_store.Result | None,
) -> tuple[circuit_store.Result, bool]:
    """The better of a new result and the earlier one, and whether stored results alone gave it."""
    solver = Solver(backend, options, call)
    started = time.time()
    seconds = call.search_seconds(options.seconds)
    outcome = Rounds(backend, solver, call, source).run(budget, seconds)
    effort = min(seconds, time.time() - started) if call.interrupted else seconds
    effort = backend.searches.effort(call, effort)

    checked = backend.workers.run(circuits.check, source.draft, outcome.steps)
    finders = Counter(solver.finders.values()).most_common(1)
    method = finders[0][0] if finders else "look-up" if solver.used_database else "merging"
    row = circuit_store.describe(
        checked, options.model, outcome.lower_bound, method, str(options.seed)
    )
    result = earlier if earlier and earlier[0].rank <= row.rank else (row, checked)
    search = Search(source.hash, options.model, budget, options.method.value, effort)
    if call.may_store():
        with backend.database.writing([source.hash]) as connection:
            if result is not earlier:
                add_circuit(connection, row)
                add_proofs(connection, [circuit_store.proof_of(row, checked)])
            add_searches(connection, [search])
            add_dependencies(connection, search, solver.improvable())
    return result, not solver.searched and (solver.used_database or result is earlier)
