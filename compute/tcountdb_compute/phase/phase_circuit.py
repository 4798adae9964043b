"""Synthesis of a phase polynomial with one T gate on each of the given parities."""

from tcountdb_compute.circuit.gates import CX, Gate, T, single
from tcountdb_compute.phase.diagonal_clifford import DiagonalClifford
from tcountdb_compute.phase.parity_network import ParityNetwork

# A weight modulo 8, and the parity that carries it.
Term = tuple[int, int]


def phase_circuit(
    terms: list[Term], parities: list[int], finals: list[int]
) -> tuple[list[Gate], list[int]]:
    """Gates that apply the terms and end with each of `finals` on a wire; and those wires.

    The parities must have the tensor of the odd terms, and the finals must be a basis.
    """
    wires = len(finals)
    network = ParityNetwork(parities + finals, wires)
    gates: list[Gate] = []
    pending = (1 << len(parities)) - 1
    while pending:
        row = network.lightest(pending)
        pending ^= 1 << row
        gates.append(single(T, network.gather(row, gates)))
    places = network.settle(len(parities), wires, gates)

    correction = DiagonalClifford(wires)
    for amount, parity in terms:
        correction.add(amount, parity)
    for parity in parities:
        correction.add(-T, parity)
    return _with_correction(gates, correction, wires), places


def _with_correction(gates: list[Gate], correction: DiagonalClifford, wires: int) -> list[Gate]:
    """Add the correction, using S gates on parities that the network passes anyway."""
    forms = [1 << wire for wire in range(wires)]
    passed: dict[int, int] = {}
    for position, (kind, control, target, _c) in enumerate(gates):
        if kind == CX:
            forms[target] ^= forms[control]
            passed.setdefault(forms[target], position)
    chosen: set[int] = set()
    edges = correction.edge_count() + 1
    while correction.edge_count() < edges:
        edges = correction.edge_count()
        for parity, position in passed.items():
            if correction.saving(parity) > 0:
                correction.add(2 if position in chosen else -2, parity)
                chosen ^= {position}
    result = correction.gates()
    for position, gate in enumerate(gates):
        result.append(gate)
        if position in chosen:
            result.append(single(2, gate[2]))
    return result
