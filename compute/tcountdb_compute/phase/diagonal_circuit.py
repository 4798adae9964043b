"""A decomposition on its own as a circuit."""

from tcountdb_compute.circuit.gates import CX, Gate, pair
from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.phase.phase_circuit import POINT_WEIGHTS, phase_circuit


def diagonal_circuit(terms: list[Term], width: int) -> list[Gate]:
    """A diagonal operator with a T, CS or CCZ gate for each term, and CX gates between them."""
    phases = [each for term in terms for each in zip(POINT_WEIGHTS, points_of(term), strict=False)]
    gates, places = phase_circuit(phases, terms, [1 << wire for wire in range(width)])
    for wire in range(width):
        if (place := places[wire]) != wire:
            gates += [pair(CX, wire, place), pair(CX, place, wire), pair(CX, wire, place)]
            places[places.index(wire, wire)] = place
    return gates
