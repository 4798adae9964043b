"""Synthesis of a phase polynomial with one T, CS or CCZ gate for each of the given terms."""

from typing import Final

from tcountdb_compute.circuit.gates import CCZ, CS, CX, NONE, Gate, T, single
from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.phase.diagonal_clifford import DiagonalClifford
from tcountdb_compute.phase.parity_network import ParityNetwork

# A weight modulo 8, and the parity that carries it.
Phase = tuple[int, int]

_KINDS: Final = (NONE, T, CS, CCZ)
# The weights of the points of a term: 2ab = a + b - (a ^ b), and likewise for 4abc.
POINT_WEIGHTS: Final = (1, 1, -1, 1, -1, -1, 1)


def phase_circuit(
    phases: list[Phase], terms: list[Term], finals: list[int]
) -> tuple[list[Gate], list[int]]:
    """Gates that apply the phases and end with each of `finals` on a wire; and those wires.

    The terms must have the tensor of the odd phases, and the finals must be a basis.
    """
    wires = len(finals)
    factors = [factor for term in terms for factor in term]
    companions: list[range] = []  # for each factor, the rows of its term
    for term in terms:
        companions += [range(len(companions), len(companions) + len(term))] * len(term)
    network = ParityNetwork(factors + finals, wires)
    gates: list[Gate] = []
    pending = (1 << len(factors)) - 1
    while pending:
        rows = companions[network.lightest(pending)]
        pending ^= (1 << rows.stop) - (1 << rows.start)
        a, b, c, *_ = *network.gather_together(list(rows), gates), NONE, NONE
        gates.append((_KINDS[len(rows)], a, b, c))
    places = network.settle(len(factors), wires, gates)

    correction = DiagonalClifford(wires)
    for amount, parity in phases:
        correction.add(amount, parity)
    for term in terms:
        for amount, point in zip(POINT_WEIGHTS, points_of(term), strict=False):
            correction.add(-amount, point)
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
