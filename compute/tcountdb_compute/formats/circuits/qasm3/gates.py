"""Calls of gates: the file's definitions, the built-in names, modifiers and broadcasting."""

import math
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Final, NamedTuple

from openqasm3 import ast

from tcountdb_compute.circuit.library import eighth_turns
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import built_in
from tcountdb_compute.formats.circuits.gates.standard import as_standard
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.controls import (
    Body,
    conjugated,
    controlled,
    expanded,
    inverted,
    placed,
)
from tcountdb_compute.formats.circuits.qasm3.expressions import Evaluator
from tcountdb_compute.formats.circuits.qasm3.parsing import descendants
from tcountdb_compute.formats.circuits.qasm3.powers import to_power
from tcountdb_compute.formats.circuits.qasm3.values import FLOAT, Known
from tcountdb_compute.formats.circuits.qasm3.variables import Qubits, Scope, Variable

_MOST_COMPARED: Final = 100_000
_MOST_REMEMBERED: Final = 200_000  # steps of bodies


class _Definition(NamedTuple):
    """`size` is the least number of calls that it expands to."""

    node: ast.QuantumGateDefinition
    order: int
    size: int
    nesting: int


class _Frame(NamedTuple):
    """A definition that is being expanded. It sees only those before its own `order`."""

    order: int
    qubits: int
    steps: list[Instruction]
    phases: list[float]


class Gates:
    """U, u2 and u3 have Qiskit's phases, but the specification's where a modifier shows them.

    With `is_phase_strict`, U always has the specification's.
    """

    def __init__(
        self,
        builder: Builder,
        evaluator: Evaluator,
        run: Callable[[list[ast.Statement], Scope], object],
        is_phase_strict: bool,
    ) -> None:
        self.definitions: dict[str, _Definition] = {}
        self._builder = builder
        self._evaluator = evaluator
        self._run = run
        self._is_phase_strict = is_phase_strict
        self._frames: list[_Frame] = []
        self._bodies: dict[tuple[str, tuple[float, ...], bool], Body] = {}
        self._remembered = self._observers = 0

    @property
    def is_expanding(self) -> bool:
        return bool(self._frames)

    def define(self, node: ast.QuantumGateDefinition) -> None:
        size = nesting = 0
        for part in descendants(node.body):
            if isinstance(part, ast.Identifier) and part.name.startswith("$"):
                raise InputError(f"a gate's definition cannot use the physical qubit {part.name}")
            if isinstance(part, ast.QuantumGate) and part.name.name in self.definitions:
                nesting = max(nesting, self.definitions[part.name.name].nesting)
        for part in node.body:
            inner = isinstance(part, ast.QuantumGate) and self.definitions.get(part.name.name)
            size += inner.size if inner else 1
        order = len(self.definitions)
        self.definitions[node.name.name] = _Definition(node, order, max(1, size), nesting + 1)

    def call(self, node: ast.QuantumGate | ast.QuantumPhase) -> None:
        operands = [self._evaluator.qubits(operand) for operand in node.qubits]
        polarities, exponents = self._modifiers(node.modifiers)
        targets = len(operands) - len(polarities)
        if targets < 0:
            raise InputError(f"{len(polarities)} controls need more than {len(operands)} qubits")
        if isinstance(node, ast.QuantumPhase):
            body, targets = Body([], self._evaluator.real(node.argument)), 0
            operands = operands[: len(polarities)]
        else:
            is_observed = bool(polarities) or not all(
                e is None or e.is_integer() for e in exponents
            )
            self._observers += is_observed
            body = self._body(node, targets)
            self._observers -= is_observed
        for exponent in reversed(exponents):
            if exponent is None:
                body = Body(inverted(body.steps), -body.phase)
            else:
                body = _standardised(to_power(body, exponent, self._builder.limits), targets)
        if polarities:  # controls commute with the other modifiers, so they are added at once
            body = _with_controls(body, polarities, targets)
        for qubits in _broadcast(operands):
            self._emit(placed(body.steps, qubits), body.phase)

    def barrier(self, qubits: tuple[int, ...]) -> None:
        """On all qubits, if none are given."""
        if self._frames and not qubits:
            qubits = tuple(range(self._frames[-1].qubits))
        self._emit([Instruction("barrier", qubits)], 0.0)

    def _emit(self, steps: list[Instruction], phase: float) -> None:
        if self._frames:
            self._builder.require_room(len(self._frames[-1].steps) + len(steps))
            self._frames[-1].steps.extend(steps)
        else:
            self._builder.add(expanded(steps))
        if phase:
            (self._frames[-1] if self._frames else self._builder).phases.append(phase)

    def _modifiers(
        self, modifiers: list[ast.QuantumGateModifier]
    ) -> tuple[list[bool], list[float | None]]:
        """Whether each control is positive, and the exponents, with None for `inv`."""
        polarities: list[bool] = []
        exponents: list[float | None] = []
        for modifier in modifiers:
            name, argument = modifier.modifier.name, modifier.argument
            if name in ("inv", "pow"):
                exponents.append(self._evaluator.real(argument) if name == "pow" else None)
                continue
            count = 1 if argument is None else self._evaluator.integer(argument)
            if count < 1:
                raise InputError(f"'{name}' needs at least one control")
            self._builder.limits.check_qubits(len(polarities) + count)
            polarities += [name == "ctrl"] * count
        return polarities, exponents

    def _body(self, node: ast.QuantumGate, qubits: int) -> Body:
        name = node.name.name
        params = tuple([self._evaluator.real(argument) for argument in node.arguments])
        definition = self.definitions.get(name)
        if definition is None or (self._frames and definition.order >= self._frames[-1].order):
            return self._built_in(name, params, qubits)
        for what, wanted, given in (
            ("parameters", len(definition.node.arguments), len(params)),
            ("qubits", len(definition.node.qubits), qubits),
        ):
            if wanted != given:
                raise InputError(f"gate '{name}' takes {wanted} {what}, not {given}")
        self._builder.limits.check_nesting(definition.nesting)
        self._builder.limits.check_gates(definition.size)
        key = (name, params, self._observers > 0)
        if key not in self._bodies:
            body = self._expand(definition, params)
            self._remembered += 1 + len(body.steps)
            if self._remembered > _MOST_REMEMBERED:
                self._bodies, self._remembered = {}, 0
            self._bodies[key] = body
        return self._bodies[key]

    def _expand(self, definition: _Definition, params: tuple[float, ...]) -> Body:
        node = definition.node
        if _is_cx_by_u(node):
            return Body([Instruction("cx", (0, 1))])
        scope = Scope(self._evaluator.globals, is_closed=True)
        for name, angle in zip(node.arguments, params, strict=True):
            scope.declare(name.name, Variable(name.name, FLOAT, 0, Known(FLOAT, angle), True))
        for place, name in enumerate(node.qubits):
            scope.declare(name.name, Qubits([place], True))
        self._frames.append(frame := _Frame(definition.order, len(node.qubits), [], []))
        before = len(self._builder.instructions)
        self._run(node.body, scope)
        if len(self._builder.instructions) > before:
            raise InputError(f"gate '{node.name.name}' cannot measure or reset")
        self._frames.pop()
        return _standardised(Body(frame.steps, math.fsum(frame.phases)), len(node.qubits))

    def _built_in(self, name: str, params: tuple[float, ...], qubits: int) -> Body:
        steps = built_in(name, params, qubits)
        if steps is None:
            raise InputError(f"gate '{name}' is not defined")
        body = _as_body(steps)
        is_strict = self._observers or (self._is_phase_strict and name == "U")
        if not is_strict or name not in ("U", "u2", "u3"):
            return body
        shift = params[0] / 2 if name == "U" else -(params[-2] + params[-1]) / 2
        if self._observers and eighth_turns(shift) != 0:
            self._builder.warn(
                f"under a modifier '{name}' has the specification's phase, which is not Qiskit's"
            )
        return Body(body.steps, body.phase + shift)


def _is_cx_by_u(node: ast.QuantumGateDefinition) -> bool:
    """Qiskit and stdgates.inc both write CNOT so, though U(pi, 0, pi) is i times X."""
    match node.body:
        case [ast.QuantumGate([modifier], ast.Identifier("U"), [theta, phi, lam], qubits)]:
            return (
                node.name.name in ("cx", "CX")
                and modifier == ast.QuantumGateModifier(ast.GateModifierName.ctrl, None)
                and theta == lam in (ast.Identifier("pi"), ast.Identifier("π"))
                and phi == ast.IntegerLiteral(0)
                and qubits == node.qubits
                and len(qubits) == 2
            )
    return False


def _as_body(steps: list[Instruction]) -> Body:
    phase = math.fsum([step.params[0] for step in steps if step.name == "gphase"])
    return Body([step for step in steps if step.name != "gphase"], phase)


def _standardised(body: Body, qubits: int) -> Body:
    if len(body.steps) < 2:
        return body
    steps = list(islice(expanded(body.steps), _MOST_COMPARED))
    if len(steps) == _MOST_COMPARED:
        return body
    standard = _as_body(as_standard(steps, qubits))
    return body if standard.steps == steps else Body(standard.steps, standard.phase + body.phase)


def _with_controls(body: Body, polarities: list[bool], targets: int) -> Body:
    count = len(polarities)
    inner = Body(placed(body.steps, tuple(range(count, count + targets))), body.phase)
    flips = [Instruction("x", (wire,)) for wire, is_on in enumerate(polarities) if not is_on]
    return Body(conjugated(flips, controlled(inner, tuple(range(count)))))


def _broadcast(operands: list[Qubits]) -> Iterator[tuple[int, ...]]:
    sizes = sorted({len(operand.places) for operand in operands if not operand.is_single})
    if len(sizes) > 1:
        raise InputError(f"a gate cannot act on registers of sizes {sizes[0]} and {sizes[1]}")
    for index in range(sizes[0] if sizes else 1):
        qubits = tuple([places[0 if is_single else index] for places, is_single in operands])
        if len(set(qubits)) < len(qubits):
            raise InputError("duplicate qubit: a gate is given the same one twice")
        yield qubits
