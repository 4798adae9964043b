"""Optimize: the cheapest known circuit for a circuit."""

import time
from collections import Counter
from dataclasses import dataclass, replace

from tcountdb_compute.costs import CostModel
from tcountdb_compute.formats.circuits import CircuitFormat
from tcountdb_compute.phase.blocks import MAX_VARIABLES
from tcountdb_server import circuit_store
from tcountdb_server.book.names import remember
from tcountdb_server.calls import Backend, Call, Counts, Options, Progress, Scope
from tcountdb_server.rounds import Rounds
from tcountdb_server.solver import Solver
from tcountdb_server.tasks import circuits
from tcountdb_storage.circuits import StoredCircuit, add_circuit, set_bound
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
class Request:
    """`ancillas` is None for no limit. With no `name`, `best` will not list the circuit."""

    name: str | None
    content: bytes
    ancillas: int | None
    output_format: CircuitFormat | None
    angle_tolerance: float = 0.0
    is_stored: bool = True


@dataclass(frozen=True)
class Optimized:
    counts: Counts
    source: circuits.Source
    input_census: tuple[int, int, int]
    qubits: int
    ancillas: int
    written: circuits.Written


def optimize(backend: Backend, call: Call, request: Request, options: Options) -> Optimized:
    budget = MAX_VARIABLES if request.ancillas is None else min(request.ancillas, MAX_VARIABLES)
    backend = backend.for_input(request.content)
    source = backend.workers.run(
        circuits.read, request.content, backend.limits, request.angle_tolerance, budget
    )
    reading = source.reading
    before = reading.counted(source.draft.census)
    call.report(Progress("compiling", options.model.of_counts(before), 0))

    call.is_typical &= request.is_stored  # or the server would keep the answer at hand
    (row, checked), from_database = best_circuit(
        backend, call, source, options, budget - reading.work_wires, request.is_stored
    )
    if request.name is not None and request.is_stored:
        named = Input(request.name, CIRCUIT, source.hash, source.qubits, request.content)
        remember(backend, call, replace(named, reading=reading.to_json()))

    if budget and row.bound_scope == Scope.OPERATOR and row.lower_bound:
        # That no circuit without ancillas is cheaper says nothing of those with some.
        bound = backend.workers.run(circuits.bound_of, source.draft, checked, options.model)
        row = replace(row, lower_bound=bound, bound_scope=Scope.TENSOR)
    counts = circuit_store.counts_of(row, reading, from_database)
    written = backend.workers.run(circuits.write, source, checked, request.output_format)
    ancillas = reading.work_wires + row.ancillas
    return Optimized(counts, source, before, source.qubits + row.ancillas, ancillas, written)


def best_circuit(
    backend: Backend,
    call: Call,
    source: circuits.Source,
    options: Options,
    budget: int,
    is_stored: bool = True,
) -> tuple[circuit_store.Result, bool]:
    """The better of a new result and the stored one, and whether stored results alone gave it."""
    earlier = None
    if not options.fresh:
        earlier = circuit_store.best_stored(backend, call, source.hash, options.model, budget)
    if earlier and _is_settled(backend, earlier[0], source.draft, options, budget):
        return earlier, True

    solver = Solver(backend, options, call)
    started = time.time()
    seconds = call.search_seconds(options.seconds)
    outcome = Rounds(backend, solver, call, source).run(budget, seconds)
    effort = min(seconds, time.time() - started) if call.interrupted else seconds
    effort = backend.searches.effort(call, effort)

    checked = backend.workers.run(circuits.check, source.draft, outcome.steps)
    finders = Counter(solver.finders.values()).most_common(1)
    method = finders[0][0] if finders else "look-up" if outcome.used_database else "merging"
    row = circuit_store.describe(
        checked, options.model, outcome.lower_bound, method, str(options.seed)
    )
    row = replace(row, bound_scope=outcome.scope)
    is_new = earlier is None or row.rank < earlier[0].rank
    if earlier and not is_new:
        row, checked = earlier
        if outcome.scope is Scope.OPERATOR:  # which holds for every circuit alike
            bound = max(outcome.lower_bound, row.lower_bound * (row.bound_scope == outcome.scope))
            row = replace(row, lower_bound=bound, bound_scope=outcome.scope)
    search = Search(source.hash, options.model, budget, options.method.value, effort)
    if is_stored and call.may_store():
        with backend.database.writing([source.hash]) as connection:
            if is_new:
                add_circuit(connection, row)
                add_proofs(connection, [circuit_store.proof_of(row, checked)])
            elif outcome.scope is Scope.OPERATOR:
                set_bound(connection, row.id, row.lower_bound, outcome.scope)
            add_searches(connection, [search])
            add_dependencies(connection, search, solver.improvable())
    return (row, checked), not solver.searched and (outcome.used_database or not is_new)


def _is_settled(
    backend: Backend, row: StoredCircuit, draft: circuits.Draft, options: Options, budget: int
) -> bool:
    """Whether this much search, or enough to meet the bound, has been done with today's records."""
    with backend.database.reading([row.input_hash]) as connection:
        methods = options.covering_methods
        spent = seconds_spent(connection, [row.input_hash], options.model, budget, methods)
        backend.database.changes.note_read(dependencies_of(connection, row.input_hash))
    is_exact = draft.is_one_run and not budget and options.model is CostModel.T
    suits = row.cost == 0 or is_exact == (row.bound_scope == Scope.OPERATOR)
    if row.input_hash not in spent or (is_exact and not suits):
        return False
    return spent[row.input_hash] >= options.seconds or (suits and row.cost == row.lower_bound)
