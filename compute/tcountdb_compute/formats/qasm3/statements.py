"""Running a program: what is known is decided here, and the rest becomes conditions."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Final, NamedTuple

from openqasm3 import ast

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.qasm3 import directives, measured
from tcountdb_compute.formats.qasm3.branches import Branch, guarded
from tcountdb_compute.formats.qasm3.builder import Builder
from tcountdb_compute.formats.qasm3.declarations import Declarations
from tcountdb_compute.formats.qasm3.expressions import TIMING, Evaluator
from tcountdb_compute.formats.qasm3.gates import Gates
from tcountdb_compute.formats.qasm3.measured import Measured, Value
from tcountdb_compute.formats.qasm3.memory import Memory
from tcountdb_compute.formats.qasm3.parsing import descendants
from tcountdb_compute.formats.qasm3.values import INT, Known, truth
from tcountdb_compute.formats.qasm3.variables import Array, Bits, Scope, Variable

_JUMPS: Final = (ast.BreakStatement, ast.ReturnStatement, ast.EndStatement, ast.FunctionCall)
_LONG_LOOP: Final = 1000

Block = list[ast.Statement]


class _Jump(NamedTuple):
    keyword: str
    value: Value | None = None


class _EndError(Exception):
    """The program has run into `end`."""


class Interpreter:
    def __init__(self, builder: Builder, is_phase_strict: bool) -> None:
        self._builder = builder
        self._memory = Memory(builder)
        self._evaluator = Evaluator(builder, self._memory, self._call_for_value)
        self._declarations = Declarations(builder, self._memory, self._evaluator)
        self._gates = Gates(builder, self._evaluator, self._block, is_phase_strict)
        self._routines: dict[str, ast.SubroutineDefinition | ast.ExternDeclaration] = {}
        self._calls = self._calls_in_gates = 0

    def run_program(self, statements: Iterator[ast.Statement]) -> None:
        try:
            self._block(statements, self._evaluator.globals)
        except _EndError:
            for _ in statements:  # what follows must still be well formed
                pass
        except RecursionError:
            self._fail(InputError("the program is nested too deeply"))
        except ZeroDivisionError:
            self._fail(InputError("division by zero"))
        except (OverflowError, ValueError):
            self._fail(InputError("a number is too large, or not a number"))
        except InputError as error:
            self._fail(error)
        try:
            self._memory.finish()
        except InputError as error:
            self._fail(error)

    def _fail(self, error: InputError) -> None:
        with at_line(self._builder.line):
            raise error from None

    def _block(
        self, statements: Iterable[ast.Statement], scope: Scope | None = None
    ) -> _Jump | None:
        """After an error the line stays that of the innermost statement."""
        builder, evaluator = self._builder, self._evaluator
        outer, line, jump = evaluator.scope, builder.line, None
        evaluator.scope = scope or Scope(outer)
        builder.count_statements()
        for statement in statements:
            builder.line = statement.span.start_line
            builder.count_statements()
            for annotation in getattr(statement, "annotations", ()):
                builder.warn(directives.ignored(annotation))
            if jump := self._statement(statement):
                break
        evaluator.scope, builder.line = outer, line
        return jump

    def _statement(self, node: ast.Statement) -> _Jump | None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gate(node)
            case ast.BranchingStatement():
                test = self._evaluator.value(node.condition)
                return self._choose([(test, node.if_block)], node.else_block)
            case ast.SwitchStatement():
                return self._switch(node)
            case ast.ForInLoop():
                return self._for(node)
            case ast.WhileLoop():
                return self._while(node)
            case ast.CompoundStatement():
                return self._block(node.statements)
            case ast.Box():
                return self._box(node)
            case ast.BreakStatement():
                return _Jump("break")
            case ast.ContinueStatement():
                return _Jump("continue")
            case ast.ReturnStatement():
                return _Jump("return", node.expression and self._evaluator.value(node.expression))
            case ast.EndStatement():
                raise _conditional_jump("end") if self._memory.depth else _EndError
            case _:
                self._simple_statement(node)
        return None

    def _simple_statement(self, node: ast.Statement) -> None:
        evaluator, declarations = self._evaluator, self._declarations
        match node:
            case ast.QuantumMeasurementStatement() if node.target is not None:
                declarations.assign(evaluator.place(node.target), node.measure)
            case ast.QuantumMeasurementStatement():
                evaluator.value(node.measure)
            case ast.QuantumReset():
                qubits = evaluator.qubits(node.qubits).places
                self._builder.add(Instruction("reset", (qubit,)) for qubit in qubits)
            case ast.QuantumBarrier():
                spanned = [q for operand in node.qubits for q in evaluator.qubits(operand).places]
                if spanned or not node.qubits:
                    self._gates.barrier(tuple(dict.fromkeys(spanned)))
            case ast.ClassicalAssignment():
                declarations.assignment(node)
            case ast.ClassicalDeclaration():
                declarations.variable(node.identifier.name, node.type, node.init_expression)
            case ast.ConstantDeclaration():
                declarations.constant(node)
            case ast.QubitDeclaration():
                declarations.qubits(node)
            case ast.AliasStatement():
                declarations.alias(node)
            case ast.IODeclaration():
                declarations.input_or_output(node)
            case ast.ExpressionStatement(ast.FunctionCall(name)) if name.name in self._routines:
                self._call(node.expression)
            case ast.ExpressionStatement(ast.Identifier(name)):
                raise InputError(f"'{name}' alone is no statement; a gate needs its qubits")
            case ast.ExpressionStatement():
                evaluator.value(node.expression)
            case ast.QuantumGateDefinition() | ast.SubroutineDefinition() | ast.ExternDeclaration():
                self._define(node)
            case ast.Include():
                directives.check_include(node)
            case ast.Pragma():
                self._builder.warn(directives.ignored(node))
            case _ if type(node).__name__ == "QuantumNop":  # which older parsers lack
                for operand in node.operands:
                    evaluator.qubits(operand)
            case _:
                raise InputError(directives.REFUSED.get(type(node), "this is not supported"))

    def _define(self, node: ast.Statement) -> None:
        name = node.name.name
        if name in self._routines or name in self._gates.definitions:
            raise InputError(f"'{name}' is defined twice")
        if isinstance(node, ast.QuantumGateDefinition):
            self._gates.define(node)
        else:
            self._routines[name] = node

    def _gate(self, node: ast.QuantumGate | ast.QuantumPhase) -> None:
        if self._calls_in_gates:
            raise InputError("a subroutine that a gate calls cannot apply gates")
        if isinstance(node, ast.QuantumGate):
            if node.duration is not None:
                raise InputError(TIMING)
            if (name := node.name.name) in self._routines:
                raise InputError(f"'{name}' is a subroutine, which is called as {name}(a, b)")
        self._gates.call(node)

    def _call_for_value(self, node: ast.FunctionCall) -> Value | None:
        if node.name.name not in self._routines:
            return None
        if (value := self._call(node)) is None:
            raise InputError(f"'{node.name.name}' returns no value")
        return value

    def _call(self, node: ast.FunctionCall) -> Value | None:
        routine = self._routines[node.name.name]
        if isinstance(routine, ast.ExternDeclaration):
            raise InputError(f"the 'extern' function '{node.name.name}' cannot be evaluated")
        scope = self._declarations.arguments(routine, node.arguments)
        self._calls += 1
        self._calls_in_gates += self._gates.is_expanding
        self._builder.limits.check_nesting(self._calls)
        jump = self._block(routine.body, scope)
        self._calls -= 1
        self._calls_in_gates -= self._gates.is_expanding
        if jump is None or jump.value is None or routine.return_type is None:
            return None
        outer, self._evaluator.scope = self._evaluator.scope, scope
        of, self._evaluator.scope = self._evaluator.type(routine.return_type), outer
        return measured.cast(jump.value, of)

    def _switch(self, node: ast.SwitchStatement) -> _Jump | None:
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
        return self._choose(choices, node.default.statements if node.default else [])

    def _choose(self, choices: list[tuple[Value, Block]], otherwise: Block) -> _Jump | None:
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
            raise _conditional_jump(jump.keyword)
        self._memory.depth -= 1
        del self._builder.phases[phases:]  # a phase under a classical condition cannot be observed
        body = self._builder.take_from(start)
        self._builder.require_room(len(cases) * len(body))
        return Branch(cases, body)

    def _for(self, node: ast.ForInLoop) -> _Jump | None:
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

    def _while(self, node: ast.WhileLoop) -> _Jump | None:
        changes = None
        while changes != self._memory.changes:
            changes = self._memory.changes
            if not self._evaluator.known(node.while_condition, "a 'while' loop").number:
                return None
            jump = self._block(node.block)
            if jump and jump.keyword != "continue":
                return None if jump.keyword == "break" else jump
        raise InputError("the 'while' loop never ends")

    def _box(self, node: ast.Box) -> _Jump | None:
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


def _conditional_jump(keyword: str) -> InputError:
    return InputError(f"'{keyword}' under a condition on a measurement is not supported")
