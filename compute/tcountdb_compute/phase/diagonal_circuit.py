"""A decomposition on its own as a circuit."""

from tcountdb_compute.circuit.gates import CX, Gate, pair
from tcountdb_compute.circuit.pauli import Pauli
from tcountdb_compute.cp.terms import Term, points_of
from tcountdb_compute.phase.diagonalise import PauliTable
from tcountdb_compute.phase.phase_circuit import POINT_WEIGHTS, Phase, phase_circuit
from tcountdb_compute.waring.tensor import tensor_of_parities


def diagonal_circuit(terms: list[Term], width: int) -> list[Gate]:
    """A diagonal operator with a T, CS or CCZ gate for each term, and CX gates between them."""
    phases = [each for term in terms for each in zip(POINT_WEIGHTS, points_of(term), strict=False)]
    return _in_place(phases, terms, width)


def shifted_nest(
    axes: list[Pauli], kinds: list[int], chosen: list[int], width: int
) -> tuple[list[Gate], list[Gate] | None]:
    """Cliffords that make commuting rotations diagonal, and then a circuit for them.

    Its T gates are on the axes `chosen[2:]`, shifted by the sum of the first two; -1 chooses the
    origin. It is None if those have another tensor.
    """
    table, rows = PauliTable(axes, width), list(range(len(axes)))
    before = table.diagonalise_all(rows)
    old = [sum(1 << wire for wire in table.z_support(row)) for row in rows]
    first, second, *staying = [[*old, 0][row] for row in chosen]
    new = [parity ^ first ^ second for parity in staying]
    if tensor_of_parities(old + new, width).entries():
        return before, None
    phases = [(-kinds[row] if table.is_negative(row) else kinds[row], old[row]) for row in rows]
    return before, _in_place(phases, [(parity,) for parity in new], width)


def _in_place(phases: list[Phase], terms: list[Term], width: int) -> list[Gate]:
    gates, places = phase_circuit(phases, terms, [1 << wire for wire in range(width)])
    for wire in range(width):
        if (place := places[wire]) != wire:
            gates += [pair(CX, wire, place), pair(CX, place, wire), pair(CX, wire, place)]
            places[places.index(wire, wire)] = place
    return gates
