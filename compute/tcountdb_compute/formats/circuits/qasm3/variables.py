"""What names stand for, and the scopes that hold them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3.measured import Value
from tcountdb_compute.formats.circuits.qasm3.values import Type


class Qubits(NamedTuple):
    """A register, a part of one, or with `is_single` a qubit that is not broadcast over."""

    places: Sequence[int]
    is_single: bool = False


class Bits(NamedTuple):
    places: Sequence[int]
    is_single: bool = False


@dataclass
class Variable:
    """`depth` is the number of branches on measurements around its declaration."""

    name: str
    type: Type
    depth: int
    value: Value | None = None
    is_constant: bool = False


class VariableBits(NamedTuple):
    """Some bits of an integer or an angle."""

    variable: Variable
    places: Sequence[int]
    is_single: bool


class Array(NamedTuple):
    """A slice shares its variables with the whole."""

    items: "list[Variable | Array]"


Place = Qubits | Bits | Variable | VariableBits | Array


@dataclass
class Scope:
    """Through one that `is_closed`, that of a gate or subroutine, only constants can be seen."""

    outer: "Scope | None" = None
    is_closed: bool = False
    names: dict[str, Place] = field(default_factory=dict)

    def declare(self, name: str, place: Place) -> None:
        if name in self.names:
            raise InputError(f"'{name}' is declared twice")
        self.names[name] = place

    def find(self, name: str) -> Place:
        scope, is_hidden = self, False
        while name not in scope.names:
            if scope.outer is None:
                raise InputError(f"'{name}' is not declared")
            scope, is_hidden = scope.outer, is_hidden or scope.is_closed
        place = scope.names[name]
        if is_hidden and not (isinstance(place, Variable) and place.is_constant):
            raise InputError(
                f"'{name}' cannot be seen inside a gate or subroutine; pass it as an argument"
            )
        return place


def leaves(array: Array | Variable) -> list[Variable]:
    if isinstance(array, Variable):
        return [array]
    return [leaf for item in array.items for leaf in leaves(item)]


def shape(array: Place) -> tuple[int, ...]:
    if not isinstance(array, Array):
        return ()
    return (len(array.items), *(shape(array.items[0]) if array.items else ()))
