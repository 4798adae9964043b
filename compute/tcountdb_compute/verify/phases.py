"""Proving that two circuits which differ only in their phase gates are equal, in linear time.

In the sum over the paths of their common gates, each wire holds a sum of variables, and a phase
gate weights that sum. The circuits are equal if every sum has the same weight in both.
"""

from typing import Final, final

from tcountdb_compute.circuit.gates import CX, NONE, Gate, H, X, is_phase

_MOST_TERMS: Final = 24  # a longer sum gets a new name, which can only make equal sums look unequal


def phase_by_weights(old: list[Gate], new: list[Gate]) -> int | None:
    """k such that the old circuit is w^k times the new, or None if this does not show it."""
    paths = _Paths()
    place = 0
    for gate in old:
        if is_phase(gate[0]):
            paths.weigh(gate[1], gate[0])
            continue
        place = paths.unweigh_run(new, place)
        if place == len(new) or new[place] != gate:
            return None
        paths.advance(gate)
        place += 1
    is_equal = paths.unweigh_run(new, place) == len(new) and not paths.weights
    return paths.constant & 7 if is_equal else None


@final
class _Value:
    def __init__(
        self, variables: frozenset[int], is_negated: bool, undone: "_Value | None"
    ) -> None:
        self.variables = variables
        self.is_negated = is_negated
        self.undone = undone  # the value before a Hadamard, while no gate has used this one


@final
class _Paths:
    def __init__(self) -> None:
        self.constant = 0
        self.weights: dict[frozenset[int], int] = {}  # those that are not 0 modulo 8
        self._values: dict[int, _Value] = {}
        self._variables = 0

    def weigh(self, wire: int, weight: int) -> None:
        value = self._use(wire)
        if value.is_negated:
            self.constant += weight
            weight = -weight
        if total := (self.weights.pop(value.variables, 0) + weight) & 7:
            self.weights[value.variables] = total

    def unweigh_run(self, gates: list[Gate], place: int) -> int:
        """Take away the phase gates from this place on, and return the place after them."""
        while place < len(gates) and is_phase(gates[place][0]):
            self.weigh(gates[place][1], -gates[place][0])
            place += 1
        return place

    def advance(self, gate: Gate) -> None:
        kind, a, b, _c = gate
        if kind == H:
            # Two Hadamards with nothing between them, in either circuit, are no gate at all.
            value = self._value(a)
            self._values[a] = value.undone or _Value(self._new_variable(), False, value)
            return
        first = self._use(a)
        if kind == X:
            self._values[a] = _Value(first.variables, not first.is_negated, None)
        elif b != NONE:
            second = self._use(b)
            if kind == CX:
                variables = first.variables ^ second.variables
                if len(variables) > _MOST_TERMS:
                    variables = self._new_variable()
                self._values[b] = _Value(variables, first.is_negated != second.is_negated, None)

    def _use(self, wire: int) -> _Value:
        value = self._value(wire)
        value.undone = None
        return value

    def _value(self, wire: int) -> _Value:
        if wire not in self._values:
            self._values[wire] = _Value(self._new_variable(), False, None)
        return self._values[wire]

    def _new_variable(self) -> frozenset[int]:
        self._variables += 1
        return frozenset([self._variables])
