"""Export: the record book and the stored circuits, as a file that another database can merge."""

from tcountdb_compute.costs import CostModel
from tcountdb_compute.records import exchange
from tcountdb_compute.strategy.engine import Method
from tcountdb_server.book.bounds import bounds_for
from tcountdb_server.book.starter import load_starter
from tcountdb_server.calls import Backend, Call
from tcountdb_storage import decompositions as stored
from tcountdb_storage.circuits import all_circuits
from tcountdb_storage.inputs import all_inputs
from tcountdb_storage.proofs import find_proofs
from tcountdb_storage.searches import seconds_spent
from tcountdb_storage.stocks import latest_policies


def export(backend: Backend, call: Call) -> list[exchange.Line]:
    for model in CostModel:
        load_starter(backend, None, model)
    with backend.database.reading() as connection:
        hashes = stored.decomposed_targets(connection)
        policies = latest_policies(connection, hashes).values()
        inputs = all_inputs(connection)
        circuits = all_circuits(connection)
        proofs = find_proofs(connection, [row.id for row in circuits])
    bounds = bounds_for(backend, call, hashes, CostModel.T).values()
    return [
        *(line for model in CostModel for line in _decompositions(backend, hashes, model)),
        *(exchange.BoundLine(b.target, b.value) for b in bounds if b.argument == stored.SAT),
        *(exchange.PolicyLine(p.target, p.fitness, p.found, p.policy) for p in policies),
        *(
            exchange.InputLine(i.name, i.kind, i.hash, i.width, i.received, i.content)
            for i in inputs
        ),
        *(
            exchange.CircuitLine(
                row.input_hash,
                CostModel(row.cost_model),
                row.lower_bound,
                row.method,
                row.seed,
                row.found,
                proofs[row.id].claim,
                proofs[row.id].witness,
            )
            for row in circuits
            if row.id in proofs
        ),
    ]


def _decompositions(
    backend: Backend, hashes: list[str], model: CostModel
) -> list[exchange.DecompositionLine]:
    with backend.database.reading() as connection:
        groups = stored.decompositions_of(connection, hashes, model)
        targets = stored.find_targets(connection, groups)
        spent = seconds_spent(connection, groups, model, 0, [Method.AUTO])
    return [
        exchange.DecompositionLine(
            key,
            targets[key].dimension,
            model,
            row.cost,
            row.method,
            row.seed,
            round(row.seconds, 3),
            round(spent.get(key, 0.0), 3) if row is groups[key][0] else 0.0,
            row.credit,
            row.found,
            row.factors,
        )
        for key in sorted(targets)
        for row in groups[key]
    ]
