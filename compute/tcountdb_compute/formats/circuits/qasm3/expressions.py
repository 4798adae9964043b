"""Evaluating expressions: to values, or to the qubits, bits and variables that they name."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from openqasm3 import ast

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3 import measured, operators, values
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.measured import Measured, Value
from tcountdb_compute.formats.circuits.qasm3.memory import Memory
from tcountdb_compute.formats.circuits.qasm3.values import (
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    Known,
    Type,
    truth,
)
from tcountdb_compute.formats.circuits.qasm3.variables import (
    Array,
    Bits,
    Place,
    Qubits,
    Scope,
    Variable,
    VariableBits,
    shape,
)

TIMING: Final = "timing ('delay', 'duration', 'stretch') is not supported"
_CONSTANTS: Final = {"pi π": math.pi, "tau τ": math.tau, "euler ℇ": math.e}
_KINDS: Final = {
    ast.IntType: "int",
    ast.UintType: "uint",
    ast.FloatType: "float",
    ast.AngleType: "angle",
    ast.BitType: "bit",
}
_PLACES: Final = (ast.Identifier, ast.IndexedIdentifier, ast.IndexExpression, ast.Concatenation)


class Evaluator:
    """`call` runs a subroutine, and gives None if the name is not that of one."""

    def __init__(
        self, builder: Builder, memory: Memory, call: Callable[[ast.FunctionCall], Value | None]
    ) -> None:
        built_in = Scope()
        for names, number in _CONSTANTS.items():
            for name in names.split():
                built_in.declare(name, Variable(name, FLOAT, 0, Known(FLOAT, number), True))
        self.scope = self.globals = Scope(built_in)
        self._builder = builder
        self._memory = memory
        self._call = call
        self._inexact_quotients = 0

    def value(self, node: ast.Expression) -> Value:
        if isinstance(node, _PLACES):
            return self._memory.read(self.place(node))
        match node:
            case ast.IntegerLiteral():
                return Known(INT, node.value)
            case ast.FloatLiteral():
                return Known(FLOAT, node.value)
            case ast.BinaryExpression():
                return self._binary(node)
            case ast.UnaryExpression():
                return measured.unary(node.op.name, self.value(node.expression))
            case ast.ImaginaryLiteral():
                return Known(COMPLEX, complex(0, node.value))
            case ast.BooleanLiteral():
                return truth(node.value)
            case ast.BitstringLiteral():
                return Known(Type("bit", node.width), node.value)
            case ast.Cast():
                return measured.cast(self.value(node.argument), self.type(node.type))
            case ast.FunctionCall():
                return self._call(node) or self._built_in(node)
            case ast.QuantumMeasurement():
                qubits = self.qubits(node.qubit)
                of = BOOL if qubits.is_single else Type("bit", len(qubits.places))
                self._memory.measure(qubits, bits := self._memory.new_bits("result", of, False))
                return self._memory.read(bits)
            case ast.SizeOf():
                sizes = shape(self.place(node.target))
                axis = 0 if node.index is None else self.integer(node.index)
                if not 0 <= axis < len(sizes):
                    raise InputError(f"'sizeof' needs an array with a dimension {axis}")
                return Known(INT, sizes[axis])
            case ast.DurationLiteral() | ast.DurationOf():
                raise InputError(TIMING)
            case ast.QuantumCallExpression():
                raise InputError(f"'{node.name.name}' is no measurement; only 'measure' is")
        raise InputError("a list stands where one value is needed")

    def known(self, node: ast.Expression, what: str) -> Known:
        value = self.value(node)
        if isinstance(value, Measured):
            raise InputError(f"{what} that depends on a measurement is not supported")
        return value

    def integer(self, node: ast.Expression) -> int:
        return values.whole(self.known(node, "an index, size or range"))

    def real(self, node: ast.Expression) -> float:
        """A gate's parameter or exponent."""
        before = self._inexact_quotients
        number = values.real(self.known(node, "an angle or exponent"))
        if not abs(number) < 1e300:
            raise InputError("an angle or exponent is not a finite number")
        if self._inexact_quotients > before:
            self._builder.warn("a quotient of integers drops its remainder: 1/2 is 0, 1.0/2 is 0.5")
        return number

    def size(self, node: ast.Expression) -> int:
        if (size := self.integer(node)) < 0:
            raise InputError("a size cannot be negative")
        return size

    def type(self, node: ast.ClassicalType) -> Type:
        if isinstance(node, ast.DurationType | ast.StretchType):
            raise InputError(TIMING)
        if isinstance(node, ast.ComplexType):
            return COMPLEX
        if isinstance(node, ast.ArrayType | ast.ArrayReferenceType):
            raise InputError("an array cannot stand here")
        kind = _KINDS.get(type(node), "bool")
        if kind == "bool" or node.size is None:
            return BOOL if kind in ("bool", "bit") else Type(kind)
        width = self.size(node.size)
        if kind == "bit":
            self._builder.limits.check_clbits(width)
        elif not 0 < width <= operators.MOST_BITS:
            raise InputError(f"the size of '{kind}' must be 1 to {operators.MOST_BITS:,}")
        return Type(kind, width)

    def qubits(self, node: ast.Expression) -> Qubits:
        place = self.place(node)
        if not isinstance(place, Qubits):
            raise InputError("a classical value stands where a qubit is needed")
        return place

    def place(self, node: ast.Expression) -> Place:
        match node:
            case ast.Identifier() if node.name.startswith("$"):
                return Qubits([self._builder.physical_qubit(int(node.name[1:]))], True)
            case ast.Identifier():
                return self.scope.find(node.name)
            case ast.IndexedIdentifier():
                place = self.place(node.name)
                for index in node.indices:
                    place = self._indexed(place, index if isinstance(index, list) else [index])
                return place
            case ast.IndexExpression():
                index = node.index if isinstance(node.index, list) else [node.index]
                return self._indexed(self.place(node.collection), index)
            case ast.Concatenation():
                return self._concatenated(self.place(node.lhs), self.place(node.rhs))
        value = self.value(node)
        return Variable("this value", value.type or INT, 0, value, True)

    def span(self, node: ast.RangeDefinition, size: int | None = None) -> range:
        """Both ends are included. In a register of `size`, they may be absent or negative."""
        step = 1 if node.step is None else self.integer(node.step)
        if step == 0:
            raise InputError("the step of a range cannot be zero")
        ends = [None if end is None else self.integer(end) for end in (node.start, node.end)]
        if size is not None:
            defaults = (0, size - 1) if step > 0 else (size - 1, 0)
            ends = [
                default if end is None else end + size if -size <= end < 0 else end
                for end, default in zip(ends, defaults, strict=True)
            ]
        first, last = ends
        if first is None or last is None:
            raise InputError("the range of a loop needs both its ends")
        return range(first, last + (1 if step > 0 else -1), step)

    def _binary(self, node: ast.BinaryExpression) -> Value:
        sign, left = node.op.name, self.value(node.lhs)
        is_junction = sign in ("&&", "||")
        if is_junction and isinstance(left, Known) and bool(left.number) == (sign == "||"):
            return truth(left.number)
        before = len(self._builder.instructions)
        right = self.value(node.rhs)
        if is_junction and isinstance(left, Measured) and len(self._builder.instructions) > before:
            raise InputError(f"a call on qubits after '{sign}' is not supported; nest two 'if's")
        result = measured.binary(sign, left, right)
        if sign == "/" and isinstance(left, Known) and isinstance(right, Known):
            self._inexact_quotients += bool(result.type == INT and left.number % right.number)
        return result

    def _built_in(self, node: ast.FunctionCall) -> Value:
        if node.name.name not in operators.FUNCTIONS:
            raise InputError(f"'{node.name.name}' is not a function or subroutine")
        arguments = map(self.value, node.arguments)
        return measured.lifted(partial(operators.function, node.name.name), *arguments)

    def _indexed(self, place: Place, indices: list[ast.Expression]) -> Place:
        if isinstance(place, Array):
            chosen, is_single = self._chosen(indices[0], len(place.items))
            items: list[Place] = [place.items[index] for index in chosen]
            items = [self._indexed(item, indices[1:]) for item in items] if indices[1:] else items
            return items[0] if is_single else Array([_as_item(item) for item in items])
        if len(indices) > 1:
            raise InputError("only an array takes several indices; a set is written {0, 1}")
        if isinstance(place, Variable):
            if place.type.kind in ("float", "complex"):
                raise InputError(f"'{place.name}' has no bits to index")
            return VariableBits(place, *self._chosen(indices[0], place.type.bits))
        if place.is_single:
            raise InputError("a single qubit or bit cannot be indexed")
        chosen, is_single = self._chosen(indices[0], len(place.places))
        return place._replace(places=[place.places[i] for i in chosen], is_single=is_single)

    def _chosen(self, index: ast.Expression, size: int) -> tuple[Sequence[int], bool]:
        if isinstance(index, ast.RangeDefinition):
            if not (span := self.span(index, size)):
                raise InputError("the range is empty; one that descends is written [2:-1:0]")
            for end in (span[0], span[-1]):
                if not 0 <= end < size:
                    raise _out_of_range(end, size)
            self._builder.count_statements(len(span) // 64)
            return span, False
        is_single = not isinstance(index, ast.DiscreteSet)
        numbers = [self.integer(each) for each in ([index] if is_single else index.values)]
        for number in numbers:
            if not -size <= number < size:
                raise _out_of_range(number, size)
        return [number % size for number in numbers], is_single

    def _concatenated(self, left: Place, right: Place) -> Place:
        if isinstance(left, Array) and isinstance(right, Array):
            return Array(left.items + right.items)
        if not (isinstance(left, Qubits | Bits) and isinstance(right, type(left))):
            raise InputError("'++' joins two registers of qubits, two of bits, or two arrays")
        if not set(left.places).isdisjoint(right.places):
            raise InputError("a register cannot be joined with a part of itself")
        return type(left)([*left.places, *right.places])


def _as_item(place: Place) -> Variable | Array:
    if not isinstance(place, Variable | Array):
        raise InputError("the array has fewer dimensions than indices")
    return place


def _out_of_range(index: int, size: int) -> InputError:
    shown = f"index {index}" if abs(index) < 10**18 else "the index"
    return InputError(f"{shown} is out of range for a size of {size}")
