"""Best: the stored results of named circuits and tensors."""

import difflib
import re
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection

from tcountdb_compute.costs import CostModel, census_of
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.errors import CheckError
from tcountdb_compute.formats.circuits import CircuitFormat
from tcountdb_compute.gf2.packing import unpack
from tcountdb_compute.gf2.vectors import combine
from tcountdb_server import circuit_store
from tcountdb_server.calls import Backend, Counts, NotFoundError
from tcountdb_server.tasks import circuits, tensors
from tcountdb_storage import inputs
from tcountdb_storage.circuits import circuits_for
from tcountdb_storage.decompositions import best_bounds, decompositions_of, find_targets


@dataclass(frozen=True)
class Record:
    name: str
    kind: str
    hash: str
    counts: Counts
    qubits: int
    ancillas: int
    method: str
    found: datetime


def best_of_all(backend: Backend, model: CostModel) -> list[Record]:
    with backend.database.reading() as connection:
        histories = _histories(connection, inputs.named_inputs(connection), model)
    return [history[0] for history in histories if history]


def history_of(backend: Backend, name: str, model: CostModel) -> tuple[inputs.Input, list[Record]]:
    """The input that a name or a hash stands for, and its results, best first."""
    with backend.database.reading() as connection:
        found = inputs.input_named(connection, name)
        if found is None and re.fullmatch(r"[0-9a-fA-F]{8,}", name):
            found = inputs.input_by_hash(connection, name.lower())
        history = (
            _histories(connection, [(found.name, found.kind, found.hash)], model)[0]
            if found
            else []
        )
        if found and not history:
            raise NotFoundError(f"'{name}' has no record for the cost '{model}'")
        if found is None:
            names = [known for known, _, _ in inputs.named_inputs(connection)]
            near = ", ".join(difflib.get_close_matches(name, names))
            raise NotFoundError(f"no record is named '{name}'" + (f"; try {near}" if near else ""))
    return found, history


def circuit_witness(
    backend: Backend, named: inputs.Input, model: CostModel, wanted: CircuitFormat | None
) -> str:
    with backend.database.reading() as connection:
        row = circuits_for(connection, [named.hash], model)[named.hash][0]
    checked = circuit_store.replay(backend, row)
    source = backend.workers.run(circuits.read, named.content, backend.limits)
    if source.hash != named.hash:
        raise CheckError("the stored file is not the circuit that the proof is about")
    return backend.workers.run(circuits.write, source, checked, wanted).text


def tensor_witness(backend: Backend, named: inputs.Input, model: CostModel) -> list[Term]:
    """The best terms, in the coordinates in which the tensor arrived."""
    with backend.database.reading() as connection:
        target = find_targets(connection, [named.hash])[named.hash]
        row = decompositions_of(connection, [named.hash], model)[named.hash][0]
    claim = tensors.Claim(
        target.hash, target.dimension, target.entries, model, 0, row.cost, row.factors
    )
    if fault := backend.workers.run(tensors.faults, [claim])[0]:
        raise CheckError(fault)
    basis = unpack(named.content, named.width)
    return [
        tuple(combine(factor, basis) for factor in term)
        for term in tensors.terms_of(row.factors, target.dimension, model)
    ]


def _histories(
    connection: Connection, named: list[tuple[str, str, str]], model: CostModel
) -> list[list[Record]]:
    hashes = [key for _, _, key in named]
    results = circuits_for(connection, hashes, model)
    decompositions = decompositions_of(connection, hashes, model)
    targets = find_targets(connection, decompositions)
    bounds = best_bounds(connection, decompositions, model)
    histories: list[list[Record]] = []
    for name, kind, key in named:
        history: list[Record] = []
        for c in results.get(key, []):
            counts = Counts(model, c.census, c.lower_bound, True)
            history.append(Record(name, kind, key, counts, c.qubits, c.ancillas, c.method, c.found))
        for d in decompositions.get(key, []):
            terms = tensors.terms_of(d.factors, targets[key].dimension, model)
            counts = Counts(model, census_of(terms), bounds.get(key, 0), True)
            history.append(
                Record(name, kind, key, counts, targets[key].dimension, 0, d.method, d.found)
            )
        histories.append(history)
    return histories
