"""The exact-T library: what is known of canonical functions, filled in as they are asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.vectors import ones
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.logic.cells import layer_gates
from tcountdb_compute.logic.phases import CellPhases
from tcountdb_compute.logic.quadratic import (
    Function,
    canonical,
    disjoint_products,
    one_hot_products,
)
from tcountdb_compute.logic.solving import Entry, solve
from tcountdb_compute.verify.cells import check_cell

_MOST_EXTENSIONS: Final = 1024  # every quadratic form on five inputs

# x0 x1 + x2 x3, where the four are never 1 together.
PROMISED_PAIR: Final = disjoint_products(2, (0b1111,))


@dataclass
class Library:
    """Each entry is checked when it is first used. `solved` has those that `stored` lacked."""

    stored: dict[Function, Entry] = field(default_factory=dict)
    solved: dict[Function, Entry] = field(default_factory=dict)
    _checked: dict[Function, Entry] = field(default_factory=dict)

    def entry(self, function: Function) -> Entry:
        if function not in self._checked:
            entry = self.stored.get(function)
            if entry is None or fault_of(function, entry):
                entry = solve(function)
                if fault := fault_of(function, entry):
                    raise CheckError(fault)
                if function.outputs:
                    self.solved[function] = entry
            self._checked[function] = entry
        return self._checked[function]

    def cost(self, function: Function) -> int:
        return len(self.entry(function).parities)


def fault_of(function: Function, entry: Entry) -> str:
    """Why the checker refuses the cell that an entry stands for, or nothing."""
    phases = CellPhases(function)
    if not all(0 < parity < 1 << function.qubits for parity in entry.parities):
        return "a parity lies outside the cell"
    if phases.beyond_repair(phases.shortfall(list(entry.parities))):
        return "its parities leave a phase that no Clifford gate undoes"
    forms, gates = list(map(list, function.outputs)), layer_gates(function, entry.parities)
    try:
        check_cell(function.inputs, forms, list(function.zeros), gates, len(entry.parities))
    except CheckError as error:
        return str(error)
    return ""


def with_one_output(qubits: int) -> Iterator[Function]:
    """All classes on at most this many qubits, with the promises that the mapper makes."""
    for count in range(1, (qubits + 1) // 2):
        yield disjoint_products(count)
        if count > 1:
            yield PROMISED_PAIR if count == 2 else one_hot_products(count)


def extensions(function: Function, inputs: int) -> list[Function]:
    """The classes on just this many inputs that one more output gives. Past five, a sample."""
    monomials = [1 << i | 1 << j for j in range(inputs) for i in range(j)]
    choices = list(range(min(1 << len(monomials), _MOST_EXTENSIONS)))
    if 1 << len(monomials) > _MOST_EXTENSIONS:
        random, size = Random(inputs), len(monomials)
        choices = [random.vector(size) & random.vector(size) for _ in range(_MOST_EXTENSIONS // 8)]
    found = (
        canonical([*function.outputs, tuple(monomials[m] for m in ones(choice))], inputs).function
        for choice in choices
    )
    shape = inputs, len(function.outputs) + 1
    return list({each: None for each in found if (each.inputs, len(each.outputs)) == shape})
