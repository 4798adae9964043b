"""A stabilizer state with its global phase, which a tableau forgets."""

from typing import final

from tcountdb_compute.circuit.gates import CX, CZ, H, X
from tcountdb_compute.gf2.vectors import combine, lowest, ones, weight


@final
class _TwoWayMatrix:
    """A sparse square matrix whose rows and columns are both at hand."""

    def __init__(self, size: int) -> None:
        self.rows = [0] * size
        self.columns = [0] * size

    def add_outer(self, rows: int, columns: int) -> None:
        for row in ones(rows):
            self.rows[row] ^= columns
        for column in ones(columns):
            self.columns[column] ^= rows


@final
class StabilizerState:
    """A positive multiple of w^phase times the sum over y of i^Q(y) |Ay + b>, from |0...0>.

    A is injective, and the flips are a left inverse of it: row q lists the variables that change
    when wire q alone does. So there is never more than one variable beyond the wires.
    """

    def __init__(self, wires: int) -> None:
        self.phase = 0
        self._forms = _TwoWayMatrix(wires + 1)  # A, by wire and variable
        self._flips = _TwoWayMatrix(wires + 1)
        self._offsets = [0] * wires  # b
        self._linear = [0] * (wires + 1)  # Q's coefficient of each variable, modulo 4
        self._edges = [0] * (wires + 1)  # the pairs whose product Q holds twice
        self._unused = list(range(wires + 1))

    def apply(self, kind: int, a: int, b: int) -> None:
        forms, offsets = self._forms.rows, self._offsets
        if kind == CX:
            self._forms.add_outer(1 << b, forms[a])
            self._flips.add_outer(1 << a, self._flips.rows[b])
            offsets[b] ^= offsets[a]
        elif kind == H:
            self._hadamard(a)
        elif kind == X:
            offsets[a] ^= 1
        elif kind == CZ:
            self._add_product(forms[a], offsets[a], forms[b], offsets[b])
        else:
            self._add_parity(kind >> 1, forms[a], offsets[a])

    def _add_parity(self, quarter_turns: int, form: int, offset: int) -> None:
        if offset:
            self.phase = (self.phase + 2 * quarter_turns) & 7
            quarter_turns = -quarter_turns
        for variable in ones(form):
            self._linear[variable] = (self._linear[variable] + quarter_turns) & 3
            if quarter_turns & 1:
                self._edges[variable] ^= form ^ (1 << variable)

    def _add_product(self, form: int, offset: int, other: int, other_offset: int) -> None:
        """Multiply by -1 where both affine forms are 1."""
        self.phase = (self.phase + 4 * (offset & other_offset)) & 7
        self._add_parity(2, (form & other) ^ (form * other_offset) ^ (other * offset), 0)
        for variable in ones(form):
            self._edges[variable] ^= other
        for variable in ones(other):
            self._edges[variable] ^= form

    def _hadamard(self, wire: int) -> None:
        direction = self._flips.rows[wire]
        moved = combine(direction, self._forms.columns) ^ (1 << wire)
        if moved:
            # The other wires determine this one, so the flips can do without it.
            witness = lowest(moved)
            relation = combine(self._forms.rows[witness], self._flips.columns) ^ (1 << witness)
            self._flips.add_outer(relation, direction)
            self._add_variable(wire)
        else:
            self._sum_out(wire, direction)

    def _add_variable(self, wire: int) -> None:
        variable = 1 << self._unused.pop()
        self._overwrite(wire, variable, 0)
        self._flips.add_outer(1 << wire, variable)

    def _overwrite(self, wire: int, form: int, offset: int) -> None:
        """The Hadamard's own action: the wire takes a new value, at the sign (-1)^(old * new)."""
        old = self._forms.rows[wire]
        self._add_product(old, self._offsets[wire], form, offset)
        self._forms.add_outer(1 << wire, old ^ form)
        self._offsets[wire] = offset

    def _sum_out(self, wire: int, direction: int) -> None:
        """Apply a Hadamard to a wire that `direction` flips alone, and sum along that direction.

        Going along it adds step + 2 * (slope . y) to Q, and 2 * (the wire's new value).
        """
        step = slope = 0
        for variable in ones(direction):
            step += self._linear[variable] + weight(self._edges[variable] & direction)
            slope ^= self._edges[variable] ^ ((self._linear[variable] & 1) << variable)
        step &= 3
        dropped = lowest(direction)
        slope &= ~(1 << dropped)
        self._set_to_zero(dropped, direction)
        if step & 1:
            # 1 + i^step (-1)^p is a positive multiple of w^(2 - step) i^((step - 2) p).
            self._add_variable(wire)
            self.phase = (self.phase + 2 - step) & 7
            self._add_parity(step - 2, slope ^ self._forms.rows[wire], 0)
        else:
            self._overwrite(wire, slope, step >> 1)

    def _set_to_zero(self, variable: int, direction: int) -> None:
        mask = 1 << variable
        self._forms.add_outer(self._forms.columns[variable], mask)
        self._flips.add_outer(self._flips.columns[variable], direction)
        for other in ones(self._edges[variable]):
            self._edges[other] ^= mask
        self._edges[variable] = self._linear[variable] = 0
        self._unused.append(variable)
