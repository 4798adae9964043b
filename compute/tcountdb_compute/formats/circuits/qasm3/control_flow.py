"""Branches and loops: what is known is decided here, and the rest becomes conditions."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Final, NamedTuple

from openqasm3 import ast

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3 import measured
from tcountdb_compute.formats.circuits.qasm3.branches import Branch, guarded
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.expressions import TIMING, Evaluator
from tcountdb_compute.formats.circuits.qasm3.measured import Measured, Value
from tcountdb_compute.formats.circuits.qasm3.memory import Memory
from tcountdb_compute.formats.circuits.qasm3.parsing import descendants
from tcountdb_compute.formats.circuits.qasm3.values import INT, Known, truth
from tcountdb_compute.formats.circuits.qasm3.variables import Array, Bits, Scope, Variable

_JUMPS: Final = (ast.BreakStatement, ast.ReturnStatement, ast.EndStatement, ast.FunctionCall)
_LONG_LOOP: Final = 1000

Block = list[ast.Statement]


class Jump(NamedTuple):
    keyword: str
    value: Value | None = None


class ControlFlow:
    """`block` runs statements, in a scope of their own if it is given none."""

    def __init__(
        self,
        builder: Builder,
        memory: Memory,
        evaluator: Evaluator,
        block: Callable[..., Jump | None],
    ) -> None:
        self._builder = builder
        self._memory = memory
        self._evaluator = evaluator
        self._block = block

    def switch(self, node: ast.SwitchStatement) -> Jump | None:
        target = self._evaluator.value(node.target)
        seen: set[int] = set()
        choices = []
        for labels, block in node.cases:
            numbers = [self._evaluator.integer(label) for label in labels]
            if not seen.isdisjoint(numbers):
                raise InputError("two cases of the 'switch' have the same value")
            seen.update(numbers)
            tests = [measured.binary("==", target, Known(INT, number)) for number in numbers]
            choices.append((reduce(_either, tests), block.statements))
        return self.choose(choices, node.default.statements if node.default else [])

    def choose(self, choices: list[tuple[Value, Block]], otherwise: Block) -> Jump | None:
        """Run the block whose test holds. At most one of the tests does."""
        anything = reduce(_either, [truth(False), *(test for test, _ in choices)])
        possible = []
        for test, block in [*choices, (measured.unary("!", anything), otherwise)]:
            if next(iter(measured.cases(test, True)), None) is not None:
                possible.append((test, block))
            elif isinstance(test, Measured):
                self._builder.warn("a condition has the same result whatever is measured")
        if len(possible) == 1:
            return self._block(possible[0][1])
        assert isinstance(anything, Measured)
        branches = [self._branch(test, block) for test, block in possible if block]
        clbits = self._builder.register_of(min(anything.reads)).clbits
        is_whole = len(clbits) == len(anything.reads) and max(anything.reads) in clbits
        self._builder.add(guarded(branches, clbits if is_whole else None))
        return None

    def _branch(self, test: Value, block: Block) -> Branch:
        cases = measured.listed(measured.cases(test, True))
        self._builder.count_statements(len(cases))
        start, phases = len(self._builder.instructions), len(self._builder.phases)
        self._memory.depth += 1
        if jump := self._block(block):
            raise conditional_jump(jump.keyword)
        self._memory.depth -= 1
        del self._builder.phases[phases:]  # a phase under a classical condition cannot be observed
        body = self._builder.take_from(start)
        self._builder.require_room(len(cases) * len(body))
        return Branch(cases, body)

    def for_loop(self, node: ast.ForInLoop) -> Jump | None:
        name, of = node.identifier.name, self._evaluator.type(node.type)
        for value in self._loop_values(node):
            variable = Variable(name, of, self._memory.depth, measured.cast(value, of))
            scope = Scope(Scope(self._evaluator.scope, names={name: variable}))
            jump = self._block(node.block, scope)
            if jump and jump.keyword != "continue":
                return None if jump.keyword == "break" else jump
        return None

    def _loop_values(self, node: ast.ForInLoop) -> Iterable[Value]:
        values = node.set_declaration
        if isinstance(values, ast.DiscreteSet):
            return [self._evaluator.value(value) for value in values.values]
        if isinstance(values, ast.RangeDefinition):
            span = self._evaluator.span(values)
            if span[_LONG_LOOP:] and not any(
                isinstance(n, _JUMPS) for n in descendants(node.block)
            ):
                self._builder.limits.check_gates((span[-1] - span[0]) // span.step + 1)
            return (Known(INT, number) for number in span)
        place = self._evaluator.place(values)
        if isinstance(place, Array):
            return (self._memory.read(item) for item in place.items)
        if isinstance(place, Bits):
            return (self._memory.read(Bits([clbit], True)) for clbit in place.places)
        value = self._memory.read(place)
        if value.type is None or value.type.kind != "bit":
            raise InputError("'for' runs over a range, a set, bits or an array")
        return (measured.bit_of(value, index) for index in range(value.type.bits))

    def while_loop(self, node: ast.WhileLoop) -> Jump | None:
        changes = None
        while changes != self._memory.changes:
            changes = self._memory.changes
            if not self._evaluator.known(node.while_condition, "a 'while' loop").number:
                return None
            jump = self._block(node.block)
            if jump and jump.keyword != "continue":
                return None if jump.keyword == "break" else jump
        raise InputError("the 'while' loop never ends")

    def box(self, node: ast.Box) -> Jump | None:
        """Nothing may move into or out of a box, so barriers take its place."""
        if node.duration is not None:
            raise InputError(TIMING)
        start = len(self._builder.instructions)
        jump = self._block(node.body)
        if body := self._builder.take_from(start):
            wall = Instruction("barrier", tuple(sorted({q for step in body for q in step.qubits})))
            self._builder.add([wall, *body, wall])
        return jump


def _either(left: Value, right: Value) -> Value:
    return right if left == truth(False) else measured.binary("||", left, right)


def conditional_jump(keyword: str) -> InputError:
    return InputError(f"'{keyword}' under a condition on a measurement is not supported")
