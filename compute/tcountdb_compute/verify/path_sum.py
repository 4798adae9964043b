"""Proving that a block with measurements acts as a unitary, for every outcome at once.

Both circuits become sums over paths: wires that are affine forms, and a phase that is a weighted
sum of such forms modulo 8. The variables are the inputs, one for each Hadamard, and the outcomes.
For fixed inputs and outcomes, an invertible substitution for the Hadamards' variables only reorders
a sum. After the one that the proof names, the two sums must agree term by term.
"""

from typing import final

from tcountdb_compute.circuit.gates import (
    CCZ,
    CS,
    CSDG,
    CX,
    CZ,
    IF_ONE,
    MEASURE_X,
    Gate,
    H,
    X,
    is_phase,
)
from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.span import rank
from tcountdb_compute.gf2.vectors import ones
from tcountdb_compute.verify.proof import Substitution


def phase_between(
    block: list[Gate],
    reference: list[Gate],
    substitutions: list[Substitution],
    data: int,
    wires: int,
) -> int:
    """k such that the reference is w^k times the block with all outcomes 0, up to a norm.

    For other outcomes the two agree up to some phase. Wires from `data` up start and end in |0>.
    """
    hadamards = len(substitutions)
    if {_count(block, H), _count(block, MEASURE_X), _count(reference, H)} != {hadamards}:
        raise CheckError("a block needs one measurement for each Hadamard of its reference")
    if rank([_form(s.hadamards, 0, hadamards) for s in substitutions]) != hadamards:
        raise CheckError("the substitution of a block is not invertible")
    first_outcome = 1 + data + hadamards
    variables = [2 << (data + index) for index in range(hadamards)]
    substituted = [
        _form(s.wires, 1, data)
        | _form(s.hadamards, 1 + data, hadamards)
        | _form(s.outcomes, first_outcome, hadamards)
        for s in substitutions
    ]
    terms: dict[int, int] = {}
    actual = _PathSum(data, wires, variables, terms, -1)
    wanted = _PathSum(data, wires, substituted, terms, 1)
    for gate in block:
        actual.apply(gate)
    for gate in reference:
        wanted.apply(gate)
    if actual.forms != wanted.forms:
        raise CheckError("a block leaves its wires in the wrong state")
    _require_constant(terms, first_outcome, first_outcome + hadamards)
    return terms.get(0, 0) & 7


def _form(indices: list[int], offset: int, limit: int) -> int:
    form = 0
    for index in indices:
        if not 0 <= index < limit:
            raise CheckError("a substitution names a variable that the block does not have")
        form ^= 1 << (offset + index)
    return form


def _count(gates: list[Gate], kind: int) -> int:
    return len([gate for gate in gates if gate[0] == kind])


@final
class _PathSum:
    """Bit 0 of a form is its constant. Inputs, Hadamard variables and outcomes follow."""

    def __init__(
        self, data: int, wires: int, variables: list[int], terms: dict[int, int], sign: int
    ) -> None:
        self.forms = [2 << wire if wire < data else 0 for wire in range(wires)]
        self._terms = terms  # weight of each linear form; that of 0 is the constant phase
        self._sign = sign
        self._variables = variables[::-1]
        self._next_outcome = 2 << (data + len(variables))
        self._outcome = 0

    def apply(self, gate: Gate) -> None:
        kind, a, b, c = gate
        forms = self.forms
        if is_phase(kind):
            self._add(kind, forms[a])
        elif kind == CX:
            forms[b] ^= forms[a]
        elif kind == X:
            forms[a] ^= 1
        elif kind == CZ:
            self._add_product(4, forms[a], forms[b])
        elif kind == CCZ:
            self._add_triple(forms[a], forms[b], forms[c])
        elif kind in (CS, CSDG):
            self._add_product(2 if kind == CS else -2, forms[a], forms[b])
        elif kind == H:
            self._hadamard(a, self._variables.pop())
        elif kind == MEASURE_X:
            self._outcome = self._next_outcome
            self._next_outcome <<= 1
            self._hadamard(a, self._outcome)
        elif kind & IF_ONE and self._outcome:
            self._apply_if_one(kind ^ IF_ONE, a, b)
        else:
            raise CheckError(f"a block cannot hold a gate of kind {kind} here")

    def _hadamard(self, wire: int, value: int) -> None:
        self._add_product(4, self.forms[wire], value)
        self.forms[wire] = value

    def _apply_if_one(self, kind: int, a: int, b: int) -> None:
        outcome, forms = self._outcome, self.forms
        if kind == X:
            forms[a] ^= outcome
        elif kind == CZ:
            self._add_triple(outcome, forms[a], forms[b])
        elif is_phase(kind) and kind & 1 == 0:
            self._add_product(kind, outcome, forms[a])
        else:
            raise CheckError(f"a gate of kind {kind} cannot depend on an outcome")

    def _add_triple(self, first: int, second: int, third: int) -> None:
        """Use 4abc = 2ab + 2ac - 2a(b ^ c)."""
        self._add_product(2, first, second)
        self._add_product(2, first, third)
        self._add_product(-2, first, second ^ third)

    def _add_product(self, even_weight: int, first: int, second: int) -> None:
        """Use 2ab = a + b - (a ^ b)."""
        half = even_weight // 2
        self._add(half, first)
        self._add(half, second)
        self._add(-half, first ^ second)

    def _add(self, amount: int, form: int) -> None:
        amount *= self._sign
        if form & 1:
            self._terms[0] = self._terms.get(0, 0) + amount
            form, amount = form ^ 1, -amount
        if form:
            self._terms[form] = self._terms.get(form, 0) + amount


def _require_constant(terms: dict[int, int], first_outcome: int, variables: int) -> None:
    """Require the phase to depend on the outcomes alone.

    A form is the sum of its variables, less twice their products in pairs, plus four times their
    products in threes, modulo 8. Each monomial is examined under its lowest variable.
    """
    holders: list[list[int]] = [[] for _variable in range(first_outcome)]
    for form, amount in terms.items():
        if amount & 7:
            for variable in ones(form & ((1 << first_outcome) - 1)):
                holders[variable].append(form)
    for variable, forms in enumerate(holders):
        linear = 0
        quadratic = [0] * (variables - variable)
        cubic = [0] * (variables - variable)
        for form in forms:
            amount = terms[form] & 7
            linear += amount
            rest = form >> (variable + 1)
            for other in ones(rest):
                quadratic[other] += amount
                if amount & 1:
                    cubic[other] ^= rest
        if linear & 7 or any(total & 3 for total in quadratic) or any(cubic):
            raise CheckError("a block has the wrong phase polynomial")
