"""Applying the limits to OpenQASM from its outline, before a parser allocates or expands anything.

What cannot be worked out here counts as little as it could, and the readers check it as they go.
"""

import re
from collections.abc import Iterable
from typing import Final

from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.circuits.qasm.gate_sizes import Size, built_in_size, spanning
from tcountdb_compute.formats.circuits.qasm.outline import (
    Statement,
    outline,
    whole_number,
    without_comments,
)
from tcountdb_compute.formats.text import line_of
from tcountdb_compute.limits import Limits

_NO_GATES: Final = ("OPENQASM", "include", "reg", "bit", "opaque")
_DEFINITION: Final = re.compile(r"(?:gate|opaque)\s+(\w+)")
_OLD_REGISTER: Final = re.compile(r"\b(?P<kind>[qc])reg\s+(?P<name>\w+)\s*+(?:\[(?P<size>[^]]*))?")
_REGISTER: Final = re.compile(r"(?P<kind>qubit|bit)\b\s*+(?:\[(?P<size>[^]]*+)]\s*)?(?P<name>\w+)")
_ALIAS: Final = re.compile(r"let\s+(\w+)\s*=")
_LOOP: Final = re.compile(r"for\b[^:<]{0,80}?(\w++)\s+in\s*+(\[[^]]*+]|<[^>]*+>)\s*")
_BRANCH: Final = re.compile(r"if\s*\(\s*+(\w*+)[^)]*+\)\s*")
_CONSTANT: Final = re.compile(r"const\s+u?int\b[^=]{0,80}?(\w++)\s*=")
_DIRECTIVE: Final = re.compile(r"^[ \t]*+(?:#?pragma\b|@\w).*", re.MULTILINE)
# Whether these run, or make gates, is known only to the reader of OpenQASM 3.
_UNDECIDED: Final = re.compile(r"(?:if|else|while|switch|def|defcal|cal|extern)\b")
_CLASSICAL: Final = re.compile(r"(?:u?int|float|angle|bool|complex|const|array)\b|(?!.*measure).*=")
_JUMP: Final = re.compile(r"\b(?:break|continue|end)\b")
_OPERAND: Final = re.compile(r"(\w++)\s*+(?:\[([^][]*+)])?")
_PHYSICAL: Final = re.compile(r"\$(\d{1,18})")
# Both parsers recurse over an expression. That of OpenQASM 2 would take the process down.
_MOST_OPERATORS: Final = {2: 10_000, 3: 1_000}
_FEW_DEFINITIONS: Final = 1000
_PAIRS_PER_GATE: Final = 50  # Qiskit gives each definition a list of all earlier ones
_MOST_REVISITS: Final = 10_000  # of statements in loops; later turns count as one gate each
_MOST_REMEMBERED: Final = 100_000


def check_qasm(text: str, version: int, limits: Limits) -> None:
    text = without_comments(text, version)
    if version == 3 and ("pragma" in text or "@" in text):
        text = _DIRECTIVE.sub("", text)
    start = text.rfind("}") + 1 if "}" in text and "gate" in text else 0
    if (statements := text.count(";", start)) > limits.gates:
        # A long file is refused at the speed of a search. No definition follows `start`.
        limits.check_gates(statements - sum(text.count(word, start) for word in _NO_GATES))
    if (
        version == 2
        and (definitions := len(_DEFINITION.findall(text, 0, start))) > _FEW_DEFINITIONS
    ):
        limits.check_gates(definitions**2 // _PAIRS_PER_GATE)
    survey = _Survey(version, limits)
    try:
        survey.block(outline(text, version))
    except RecursionError:
        line = line_of(text, survey.offset)
        raise InputError(f"line {line}: the program is nested too deeply") from None
    except InputError:
        with at_line(line_of(text, survey.offset)):
            raise


class _Survey:
    def __init__(self, version: int, limits: Limits) -> None:
        self.offset = 0
        self._version = version
        self._limits = limits
        self._qubits = self._clbits = self._revisits = 0
        self._widths: dict[str, int] = {}
        self._gates: dict[str, Size] = {}
        self._variables: dict[str, int] = {}
        self._constants: dict[str, int] = {}
        self._consulted: set[str] = set()
        self._in_gate = False
        self._calls: dict[str, Size] = {}  # only those outside definitions and loops

    def block(self, statements: Iterable[Statement]) -> Size:
        total = Size()
        for head, self.offset, block in statements:
            is_plain = not (self._in_gate or self._variables or block)
            size = self._calls.get(head) if is_plain else None
            if size is None:
                self._check_expressions(head)
                size = self._statement(head, block)
                if not size.gates or len(self._calls) > _MOST_REMEMBERED:
                    self._calls.clear()  # a declaration can change what a call means
                elif is_plain:
                    self._calls[head] = size
            total = total.plus(size)
            if not self._in_gate:  # a definition costs nothing until it is called
                self._check(total)
        return total

    def _check(self, size: Size) -> None:
        self._limits.check_nesting(size.nesting)
        self._limits.check_gates(size.gates)

    def _check_expressions(self, head: str) -> None:
        def is_long(part: str) -> bool:
            most = _MOST_OPERATORS[self._version]
            return len(part) > most and sum(map(part.count, "(+-*/^")) > most

        if is_long(head) and any(map(is_long, head.split(","))):
            raise InputError("an expression is too long or nested too deeply")

    def _check_blocks(self, statements: list[Statement]) -> None:
        for head, self.offset, block in statements:
            self._check_expressions(head)
            self._check_blocks(block or [])

    def _statement(self, head: str, block: list[Statement] | None) -> Size:
        self._revisits += bool(self._variables)
        if not head:
            return self.block(block or [])
        if found := _DEFINITION.match(head):
            outer, self._in_gate = self._in_gate, True
            self._gates[found[1]] = self.block(block).as_definition() if block else Size(1)
            self._in_gate = outer
        elif self._version == 2 and (found := _BRANCH.match(head)):
            tested = self._widths.get(found[1], 1)
            return self._statement(head[found.end() :], block).times(spanning(tested))
        elif self._version == 2:
            return self._declaration_or_call(head, _OLD_REGISTER.search(head))
        elif _UNDECIDED.match(head) or (head.startswith("for") and _may_jump(head, block)):
            self._check_blocks(block or [])
        elif found := _CONSTANT.match(head):
            if not self._variables and (number := self._number(head[found.end() :])) is not None:
                self._constants[found[1]] = number
        elif found := _LOOP.match(head):
            return self._loop(found[1], self._values(found[2][1:-1], found[2][0]), found, block)
        elif found := _ALIAS.match(head):
            self._widths[found[1]] = sum(self._operand_widths(head[found.end() :]))
        elif register := _OLD_REGISTER.match(head) or _REGISTER.match(head):
            return self._declaration_or_call(head, register)
        elif not _CLASSICAL.match(head):
            return self._declaration_or_call(head, None)
        return Size()

    def _declaration_or_call(self, head: str, register: re.Match[str] | None) -> Size:
        if register is None:
            return Size() if head.startswith(("OPENQASM", "include")) else self._call(head)
        size = self._widths[register["name"]] = max(0, self._number(register["size"] or "1") or 0)
        if register["kind"].startswith("q"):
            self._qubits += size
            self._limits.check_qubits(self._qubits)
        else:
            self._clbits += size
            self._limits.check_clbits(self._clbits)
        return Size()

    def _call(self, head: str) -> Size:
        modifiers, _, call = head.rpartition("@")
        if "$" in call:
            self._limits.check_qubits(max(map(int, _PHYSICAL.findall(call)), default=0) + 1)
        found = _OPERAND.search(call)
        if found is None:
            return Size()
        name = found[1]
        widths = self._operand_widths(call[max(found.end(1), call.rfind(")") + 1) :])
        if name == "barrier":
            return Size(spanning(sum(widths) or self._qubits))
        size = self._gates.get(name) or (Size(1) if modifiers else built_in_size(name, len(widths)))
        count = max(widths, default=1)
        return size if count == 1 else size.times(count)

    def _loop(
        self,
        name: str,
        values: range | list[int],
        head: re.Match[str],
        block: list[Statement] | None,
    ) -> Size:
        """The body is sized once, unless a range in it depends on the variable."""
        outer, offset = self._variables, self.offset
        total, left = Size(), _length(values)
        for value in values:
            self._variables = outer | {name: value}
            self._consulted.discard(name)
            size = self._statement(head.string[head.end() :], block)
            count = 1 if name in self._consulted else left
            total, left = total.plus(size.times(count)), left - count
            self.offset = offset
            self._limits.check_gates(total.gates + left)
            if not left or self._revisits > _MOST_REVISITS:
                break
        self._variables = outer
        return total.plus(Size(left))

    def _operand_widths(self, operands: str) -> list[int]:
        count = operands.count(",") + 1
        if operands.count("[") == count and ":" not in operands and "<" not in operands:
            return [1] * count
        return [self._width(name, index.strip()) for name, index in _OPERAND.findall(operands)]

    def _width(self, name: str, index: str) -> int:
        whole = 1 if self._in_gate else self._widths.get(name, 1)
        if index.startswith("<"):
            return index.count(",") + 1
        if ":" not in index:
            return 1 if index else whole
        first, *step, last = index.split(":")
        ends = [first.strip() or "0", *step, last.strip() or str(whole - 1)]
        return min(whole, _length(self._values(":".join(ends), "[")))

    def _values(self, listed: str, bracket: str) -> range | list[int]:
        numbers = [self._number(part) for part in listed.split("," if bracket == "<" else ":")]
        if bracket == "<":
            return [number for number in numbers if number is not None]
        match numbers:
            case [int(first), int(last)]:
                return range(first, last + 1)
            case [int(first), int(step), int(last)] if step:
                return range(first, last + (1 if step > 0 else -1), step)
        return []

    def _number(self, expression: str) -> int | None:
        return whole_number(expression, self._value_of)

    def _value_of(self, variable: str) -> int:
        self._consulted.add(variable)
        return (self._variables if variable in self._variables else self._constants)[variable]


def _may_jump(head: str, block: list[Statement] | None) -> bool:
    return bool(_JUMP.search(head)) or any(_may_jump(each.head, each.block) for each in block or ())


def _length(values: range | list[int]) -> int:
    """`len` overflows on a long range."""
    if isinstance(values, list):
        return len(values)
    return max(0, -((values.start - values.stop) // values.step))
