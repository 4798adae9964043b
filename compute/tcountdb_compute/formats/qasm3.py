"""Reading OpenQASM 3 through the reference parser and Qiskit's importer."""

import contextlib
import io
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

import openqasm3
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError
from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit
from qiskit.circuit.library import MCXGate
from qiskit.exceptions import QiskitError
from qiskit_qasm3_import import types
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.exceptions import ConversionError
from qiskit_qasm3_import.state import LocalScope, State

from tcountdb_compute.circuit.model import Circuit, Register
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.from_qiskit import KNOWN_GATES, Flattener
from tcountdb_compute.formats.qasm_gate_sizes import is_repeated, synthesised_gates
from tcountdb_compute.formats.text import line_of
from tcountdb_compute.limits import Limits

_ALIASES: Final = {"CX": "cx", "phase": "p", "cphase": "cp"}
_REFUSED: Final = {
    ast.WhileLoop: "while",
    ast.SwitchStatement: "switch",
    ast.BreakStatement: "break",
    ast.ContinueStatement: "continue",
    ast.SubroutineDefinition: "def",
    ast.Box: "box",
    ast.DelayInstruction: "delay",
    ast.IODeclaration: "input' or 'output",
}


def read_qasm3(text: str, limits: Limits) -> Circuit:
    flattener = Flattener(limits)
    importer = _Importer(limits, flattener)
    state = State(text)
    bits: dict[Any, int] = {}
    counted = (0, 0)
    done = 0
    for statement in _parse(text).statements:
        with at_line(statement.span.start_line if statement.span else 1):
            importer.visit(statement, state)
            circuit = state.circuit
            if counted != (circuit.num_qubits, circuit.num_clbits):
                limits.check_qubits(circuit.num_qubits)
                bits.update(
                    {bit: i for i, bit in enumerate(circuit.qubits[counted[0] :], counted[0])}
                )
                bits.update(
                    {bit: i for i, bit in enumerate(circuit.clbits[counted[1] :], counted[1])}
                )
                counted = (circuit.num_qubits, circuit.num_clbits)
            with _as_input_error():
                flattener.extend(circuit.data[done:], bits)
            done = len(circuit.data)
    # Physical qubits such as $3 are not declared.
    quantum = importer.quantum or ([Register("q", counted[0])] if counted[0] else [])
    phase = flattener.global_phase + float(state.circuit.global_phase)
    return Circuit(tuple(quantum), tuple(importer.classical), flattener.instructions, phase)


def _parse(text: str) -> ast.Program:
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # the lexer also prints its errors
            return openqasm3.parse(text)
    except RecursionError:
        raise InputError("line 1: the program is nested too deeply") from None
    except ValueError:  # Python converts only so many digits
        longest = max(re.finditer(r"\w+", text), key=lambda word: len(word[0]))
        raise InputError(f"line {line_of(text, longest.start())}: a number is too long") from None
    except QASM3ParsingError as error:
        if place := re.match(r"L(\d+):C\d+: (.*)", str(error)):
            raise InputError(f"line {place[1]}: {place[2]}") from None
        cause = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
        token = getattr(cause, "offendingToken", None)
        if token is None:
            raise InputError(f"line 1: not OpenQASM 3: {error}") from None
        found = "end of file" if token.text == "<EOF>" else f"'{token.text}'"
        raise InputError(f"line {token.line}: syntax error at {found}") from None


@contextlib.contextmanager
def _as_input_error() -> Iterator[None]:
    """The importer assumes a valid program, and fails in many ways on others."""
    try:
        yield
    except ConversionError as error:
        raise InputError(re.sub(r"^\d+,\d+: ", "", error.message)) from None
    except QiskitError as error:
        raise InputError(error.message) from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"invalid statement: {error}") from None


class _LazyGate(Gate):  # type: ignore[misc]
    """The importer copies a definition at each use, which is exponential in the nesting."""

    def __init__(self, name: str, qubits: int, build: Callable[..., Gate], *params: object) -> None:
        super().__init__(name, qubits, list(params))
        self._build = build

    def _define(self) -> None:
        self.definition = self._build(*self.params).definition


def _repeated(gate: Gate, exponent: int) -> Gate:
    """Qiskit goes through the matrix, which is exponential in the qubits and not exact."""
    body = QuantumCircuit(gate.num_qubits, name=f"{gate.name}^{exponent}")
    factor = gate.inverse() if exponent < 0 else gate
    for _ in range(abs(exponent)):
        body.append(factor, body.qubits)
    return body.to_gate()


class _Importer(ConvertVisitor):  # type: ignore[misc]
    """Qiskit's importer with more built-in gates, unrolled loops, limits and line numbers."""

    def __init__(self, limits: Limits, flattener: Flattener) -> None:
        super().__init__()
        self._flattener = flattener
        self.quantum: list[Register] = []
        self.classical: list[Register] = []
        self._limits = limits
        self._iterations = 0

    def visit(self, node: ast.QASMNode, context: State) -> State:
        with at_line(node.span.start_line if node.span else 1):
            if type(node) in _REFUSED:
                raise InputError(f"'{_REFUSED[type(node)]}' is not supported")
            with _as_input_error():
                return super().visit(node, context)

    def _define_gate(
        self, name: str, build: Callable[..., Gate], params: int, qubits: int, *rest: object
    ) -> State:
        def lazily(*values: object) -> Gate:
            if len(values) != params:
                raise InputError(f"gate '{name}' takes {params} parameters")
            # A closure, unlike the builder itself, is not copied along with the gate.
            return _LazyGate(name, qubits, lambda *bound: build(*bound), *values)

        return super()._define_gate(name, lazily, params, qubits, *rest)

    def _apply_gate_modifier(
        self, modifier: ast.QuantumGateModifier, gate: Gate, context: State
    ) -> Gate:
        size = self._flattener.require_room(CircuitInstruction(gate))  # a modifier expands it
        if modifier.modifier is ast.GateModifierName.pow:
            exponent = self._resolve_constant_float(modifier.argument, context)
            if exponent == int(exponent) and is_repeated(size, int(exponent), gate.num_qubits):
                self._limits.check_gates(size * abs(int(exponent)))
                return _repeated(gate, int(exponent))
            self._limits.check_gates(synthesised_gates(gate.num_qubits))
        elif modifier.argument is not None:
            self._limits.check_qubits(self._size(modifier.argument, context))
        return super()._apply_gate_modifier(modifier, gate, context)

    def visit_Include(self, node: ast.Include, context: State) -> State:
        if node.filename not in ("stdgates.inc", "qelib1.inc"):
            raise InputError(f"cannot include '{node.filename}', only 'stdgates.inc'")
        return context

    def visit_QuantumGate(self, node: ast.QuantumGate, context: State) -> State:
        """Built-in gates exist only for the call, so any declaration of the name wins."""
        name = node.name.name
        symbol = context.symbol_table.get(name, node)
        if symbol is not None and isinstance(symbol.type, types.Gate):
            return super().visit_QuantumGate(node, context)
        known = KNOWN_GATES.get(_ALIASES.get(name, name))
        if name == "mcx" and len(node.qubits) > 1:
            gate = MCXGate(len(node.qubits) - 1)
        elif known is None:
            raise InputError(f"gate '{name}' is not defined")
        elif len(node.arguments) != len(known.params):
            raise InputError(f"gate '{name}' takes {len(known.params)} parameters")
        else:
            gate = known.base_class(*[self._resolve_angle(a, context) for a in node.arguments])
        for modifier in reversed(node.modifiers):
            gate = self._apply_gate_modifier(modifier, gate, context)
        operands = [self._resolve_qarg(operand, context) for operand in node.qubits]
        for qubits in self._broadcast_gate(operands, node):
            context.circuit.append(gate, qubits)
        return context

    def visit_QubitDeclaration(self, node: ast.QubitDeclaration, context: State) -> State:
        size = self._size(node.size, context)
        self._limits.check_qubits(context.circuit.num_qubits + size)
        self.quantum.append(Register(node.qubit.name, size))
        return super().visit_QubitDeclaration(node, context)

    def visit_ClassicalDeclaration(self, node: ast.ClassicalDeclaration, context: State) -> State:
        if isinstance(node.type, ast.BitType):
            size = self._size(node.type.size, context)
            self._limits.check_clbits(context.circuit.num_clbits + size)
            self.classical.append(Register(node.identifier.name, size))
        return super().visit_ClassicalDeclaration(node, context)

    def visit_ForInLoop(self, node: ast.ForInLoop, context: State) -> State:
        for value in self._loop_values(node.set_declaration, context):
            with LocalScope(context) as inner:
                name = node.identifier.name
                inner.symbol_table.insert(
                    Symbol(name, value, types.Int(const=True), Scope.LOCAL, node)
                )
                for statement in node.block:
                    self.visit(statement, inner)
        return context

    def _loop_values(self, values: ast.QASMNode, context: State) -> Iterable[int]:
        found: list[int] | range
        if isinstance(values, ast.DiscreteSet):
            found = [self._resolve_constant_int(value, context) for value in values.values]
        elif isinstance(values, ast.RangeDefinition) and values.start and values.end:
            step = self._size(values.step, context)
            start, end = (
                self._resolve_constant_int(v, context) for v in (values.start, values.end)
            )
            found = range(start, end + (1 if step > 0 else -1), step)
        else:
            raise InputError("'for' is supported only over a constant range or set")
        self._iterations += len(found)
        self._limits.check_gates(self._iterations)
        return found

    def _size(self, expression: ast.Expression | None, context: State) -> int:
        return 1 if expression is None else int(self._resolve_constant_int(expression, context))
