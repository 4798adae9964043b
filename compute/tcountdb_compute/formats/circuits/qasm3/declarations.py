"""Declaring variables, assigning to them, and binding a subroutine's arguments."""

import math

from openqasm3 import ast

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3 import measured
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.expressions import Evaluator
from tcountdb_compute.formats.circuits.qasm3.memory import Memory
from tcountdb_compute.formats.circuits.qasm3.values import Type, cast
from tcountdb_compute.formats.circuits.qasm3.variables import (
    Array,
    Bits,
    Place,
    Qubits,
    Scope,
    Variable,
    leaves,
    shape,
)


class Declarations:
    def __init__(self, builder: Builder, memory: Memory, evaluator: Evaluator) -> None:
        self._builder = builder
        self._memory = memory
        self._evaluator = evaluator

    def qubits(self, node: ast.QubitDeclaration) -> None:
        size = 1 if node.size is None else self._evaluator.size(node.size)
        qubits = self._builder.new_qubits(node.qubit.name, size)
        self._evaluator.scope.declare(node.qubit.name, Qubits(qubits, node.size is None))

    def constant(self, node: ast.ConstantDeclaration) -> None:
        name, of = node.identifier.name, self._evaluator.type(node.type)
        value = cast(self._evaluator.known(node.init_expression, "a constant"), of)
        self._evaluator.scope.declare(name, Variable(name, of, 0, value, True))

    def variable(self, name: str, of: ast.ClassicalType, initial: ast.Expression | None) -> None:
        place = self._new(name, of, self._evaluator.scope is self._evaluator.globals)
        if initial is not None:
            self.assign(place, initial)
        self._evaluator.scope.declare(name, place)

    def input_or_output(self, node: ast.IODeclaration) -> None:
        name = node.identifier.name
        if node.io_identifier.name == "input":
            raise InputError(f"the 'input' {name} has no value; declare it as a 'const' with one")
        if not isinstance(node.type, ast.BitType):
            raise InputError(f"the 'output' {name} is not supported: only bits can be outputs")
        self.variable(name, node.type, None)

    def alias(self, node: ast.AliasStatement) -> None:
        place = self._evaluator.place(node.value)
        if not isinstance(place, Qubits | Bits | Array):
            raise InputError("'let' can name only qubits, bits or an array")
        self._evaluator.scope.declare(node.target.name, place)

    def assignment(self, node: ast.ClassicalAssignment) -> None:
        place = self._evaluator.place(node.lvalue)
        if node.op.name == "=":
            self.assign(place, node.rvalue)
            return
        if isinstance(place, Bits):
            self._memory.treat_as_computed(place)
        old, operand = self._memory.read(place), self._evaluator.value(node.rvalue)
        self._memory.write(place, measured.binary(node.op.name[:-1], old, operand))

    def assign(self, place: Place, source: ast.Expression) -> None:
        if isinstance(place, Array):
            self._assign_array(place, source)
        elif isinstance(place, Bits) and isinstance(source, ast.QuantumMeasurement):
            self._memory.measure(self._evaluator.qubits(source.qubit), place)
        else:
            start, first_clbit = len(self._builder.instructions), self._builder.clbits
            self._memory.write_result(place, self._evaluator.value(source), start, first_clbit)

    def arguments(self, definition: ast.SubroutineDefinition, given: list[ast.Expression]) -> Scope:
        """Qubits and arrays are passed by reference, and the rest by value."""
        name, wanted = definition.name.name, definition.arguments
        if len(given) != len(wanted):
            raise InputError(f"'{name}' takes {len(wanted)} arguments, not {len(given)}")
        evaluator, outer = self._evaluator, self._evaluator.scope
        scope = Scope(evaluator.globals, is_closed=True)
        qubits: list[int] = []
        for formal, actual in zip(wanted, given, strict=True):
            place = evaluator.place(actual)
            evaluator.scope = scope  # sizes are written in the subroutine's own names
            bound = self._bound(formal, place, f"'{formal.name.name}' of '{name}'")
            evaluator.scope = outer
            scope.declare(formal.name.name, bound)
            qubits += bound.places if isinstance(bound, Qubits) else ()
        if len(set(qubits)) < len(qubits):
            raise InputError(f"duplicate qubit: '{name}' is given the same one twice")
        return scope

    def _bound(self, formal: ast.QASMNode, place: Place, label: str) -> Place:
        if isinstance(formal, ast.QuantumArgument):
            size = 1 if formal.size is None else self._evaluator.size(formal.size)
            if not isinstance(place, Qubits) or len(place.places) != size:
                raise InputError(f"the argument {label} must be {size} qubit{'s' * (size != 1)}")
            return Qubits(place.places, formal.size is None)
        if isinstance(formal.type, ast.ArrayReferenceType):
            if not isinstance(place, Array):
                raise InputError(f"the argument {label} must be an array")
            return place
        copy = self._new(formal.name.name, formal.type, False)
        self._memory.write(copy, self._memory.read(place))
        return copy

    def _new(self, name: str, of: ast.ClassicalType, is_global: bool) -> Place:
        if isinstance(of, ast.BitType):
            return self._memory.new_bits(name, self._evaluator.type(of), is_global)
        if not isinstance(of, ast.ArrayType):
            return self._new_array(name, self._evaluator.type(of), [])
        sizes = [self._evaluator.size(size) for size in of.dimensions]
        self._builder.count_statements(math.prod(max(1, size) for size in sizes))
        return self._new_array(name, self._evaluator.type(of.base_type), sizes)

    def _new_array(self, name: str, of: Type, sizes: list[int]) -> Array | Variable:
        if not sizes:
            return Variable(name, of, self._memory.depth)
        return Array([self._new_array(name, of, sizes[1:]) for _ in range(sizes[0])])

    def _assign_array(self, array: Array, source: ast.Expression) -> None:
        if isinstance(source, ast.ArrayLiteral) and len(source.values) == len(array.items):
            for item, value in zip(array.items, source.values, strict=True):
                self.assign(item, value)
            return
        other = None if isinstance(source, ast.ArrayLiteral) else self._evaluator.place(source)
        if not isinstance(other, Array) or shape(other) != shape(array):
            raise InputError("an array can be given only an array of the same shape")
        values = [self._memory.read(leaf) for leaf in leaves(other)]
        self._builder.count_statements(len(values))
        for leaf, copied in zip(leaves(array), values, strict=True):
            self._memory.write(leaf, copied)
