"""Map: the cheapest known oracle of a Boolean function."""

import math
from dataclasses import dataclass, replace
from typing import Final

from tcountdb_compute.circuit.measures import Measures
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.formats.circuits.files import CircuitFormat
from tcountdb_compute.logic.pricing import AND_COST
from tcountdb_server.book import library_store, oracle_store
from tcountdb_server.calls import Backend, Call, Progress
from tcountdb_server.workers.tasks import oracles
from tcountdb_server.workers.tasks.cancellation import cancellable
from tcountdb_server.workers.tasks.library import Entries
from tcountdb_storage.oracles import Mapping, StoredOracle, add_mapping, add_oracle, is_covered
from tcountdb_storage.proofs import add_proofs

_MOST_CUTS: Final = 64


@dataclass(frozen=True)
class MapOptions:
    is_clean: bool
    cuts: int
    seconds: float
    fresh: bool
    format: CircuitFormat
    stores: bool


@dataclass(frozen=True)
class Oracle:
    source: oracles.Source
    row: StoredOracle
    text: str
    measures: Measures
    from_database: bool


def map_function(backend: Backend, call: Call, content: bytes, options: MapOptions) -> Oracle:
    if not 1 <= options.cuts <= _MOST_CUTS:
        raise InputError(f"the cuts of a node must be from 1 to {_MOST_CUTS}, not {options.cuts}")
    if options.format is CircuitFormat.QC:
        raise InputError("an oracle measures its ancillas, which a .qc file cannot hold")
    call.is_typical &= options.stores  # which keeps the answer out of the cache
    backend = backend.for_input(content)
    source = backend.workers.run(oracles.read, content, backend.limits)
    call.report(Progress("mapping", AND_COST * source.and_count, 0))
    stored_library = (
        library_store.StoredLibrary({}, 0) if options.fresh else library_store.load(backend)
    )
    wanted = Mapping(
        source.hash, options.is_clean, options.cuts, options.seconds, stored_library.gains
    )

    result = None
    if not options.fresh:
        result = oracle_store.best_stored(backend, source.hash, options.is_clean)
    with backend.database.reading() as connection:
        from_database = result is not None and is_covered(connection, wanted)
    if result is None or not from_database:
        result = _compute(
            backend, call, source, wanted, stored_library.entries, result, options.stores
        )
    call.require_client()
    row, checked = result
    sizes = len(source.input_names), len(source.output_names)
    text, measures = backend.workers.run(oracles.write, *sizes, checked, options.format)
    return Oracle(source, row, text, measures, from_database)


def _compute(
    backend: Backend,
    call: Call,
    source: oracles.Source,
    wanted: Mapping,
    entries: Entries,
    earlier: oracle_store.Result | None,
    stores: bool,
) -> oracle_store.Result:
    """The better of a new oracle and the earlier one."""
    # Under a deadline, half of the time is kept for the mapping that follows the rewriting.
    seconds = min(wanted.seconds, call.search_seconds(2 * wanted.seconds) / 2)
    with cancellable(seconds) as cancellation:
        task = backend.workers_for(call, seconds).submit(
            oracles.make, source.netlist, entries, wanted.cuts, wanted.is_clean, cancellation
        )
        made = call.wait_for_any([task], cancellation).result()
    row = oracle_store.describe(made.checked, made.and_count)
    if (row.netlist_hash, row.is_clean) != (source.hash, wanted.is_clean):
        raise CheckError("the oracle is not the one that was asked for")
    effort = math.inf if made.is_settled else 0.0 if call.interrupted else seconds
    result = earlier if earlier and earlier[0].rank <= row.rank else (row, made.checked)
    # New entries of the library are left out too: each is a piece of the function.
    if not (stores and call.may_store()):
        return result
    with backend.database.writing() as connection:
        library_store.save(connection, made.solved)
        if result is not earlier:
            add_oracle(connection, row)
            add_proofs(connection, [oracle_store.proof_of(row, made)])
        add_mapping(connection, replace(wanted, seconds=effort))
    return result
