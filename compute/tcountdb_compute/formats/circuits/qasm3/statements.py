"""Running a program statement by statement, with its subroutines inlined."""

from collections.abc import Iterable, Iterator

from openqasm3 import ast

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.circuits.qasm3 import directives, measured
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.control_flow import ControlFlow, Jump, conditional_jump
from tcountdb_compute.formats.circuits.qasm3.declarations import Declarations
from tcountdb_compute.formats.circuits.qasm3.expressions import TIMING, Evaluator
from tcountdb_compute.formats.circuits.qasm3.gates import Gates
from tcountdb_compute.formats.circuits.qasm3.measured import Value
from tcountdb_compute.formats.circuits.qasm3.memory import Memory
from tcountdb_compute.formats.circuits.qasm3.variables import Scope


class _EndError(Exception):
    """The program has run into `end`."""


class Interpreter:
    def __init__(self, builder: Builder, is_phase_strict: bool) -> None:
        self._builder = builder
        self._memory = Memory(builder)
        self._evaluator = Evaluator(builder, self._memory, self._call_for_value)
        self._declarations = Declarations(builder, self._memory, self._evaluator)
        self._gates = Gates(builder, self._evaluator, self._block, is_phase_strict)
        self._flow = ControlFlow(builder, self._memory, self._evaluator, self._block)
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
    ) -> Jump | None:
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

    def _statement(self, node: ast.Statement) -> Jump | None:
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gate(node)
            case ast.BranchingStatement():
                test = self._evaluator.value(node.condition)
                return self._flow.choose([(test, node.if_block)], node.else_block)
            case ast.SwitchStatement():
                return self._flow.switch(node)
            case ast.ForInLoop():
                return self._flow.for_loop(node)
            case ast.WhileLoop():
                return self._flow.while_loop(node)
            case ast.CompoundStatement():
                return self._block(node.statements)
            case ast.Box():
                return self._flow.box(node)
            case ast.BreakStatement():
                return Jump("break")
            case ast.ContinueStatement():
                return Jump("continue")
            case ast.ReturnStatement():
                return Jump("return", node.expression and self._evaluator.value(node.expression))
            case ast.EndStatement():
                raise conditional_jump("end") if self._memory.depth else _EndError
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
