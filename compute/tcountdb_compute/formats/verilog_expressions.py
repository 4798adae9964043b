"""The syntax of Verilog's expressions."""

import re
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.formats.verilog_tokens import Tokens
from tcountdb_compute.limits import Limits

_LEVELS: Final = ("||", "&&", "|", "^ ~^ ^~", "&", "== !=", "< <= > >=", "<< >>", "+ -", "*")
_PRECEDENCE: Final = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_UNARY: Final = frozenset("~ ! - + & | ^ ~& ~| ~^ ^~".split())
_NUMBER: Final = re.compile(r"(?:([0-9]{0,9})'([bodh]))?([0-9a-f]+)")
_BASES: Final = {"b": 2, "o": 8, "d": 10, "h": 16, None: 10}
_UNSIZED: Final = 32


@dataclass(frozen=True, slots=True)
class Signal:
    """With the indices in its brackets: none, one, or the two ends of a part."""

    name: str
    indices: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Number:
    value: int
    width: int


@dataclass(frozen=True, slots=True)
class Unary:
    sign: str
    operand: "Expression"


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators of one precedence, from left to right. A long sum is wide, not deep."""

    first: "Expression"
    rest: list[tuple[str, "Expression"]]


@dataclass(frozen=True, slots=True)
class Choice:
    """The value of the first case whose condition holds."""

    cases: list[tuple["Expression", "Expression"]]
    otherwise: "Expression"


@dataclass(frozen=True, slots=True)
class Concatenation:
    parts: list["Expression"]
    repeats: int = 1


Expression = Signal | Number | Unary | Chain | Choice | Concatenation


class ExpressionParser:
    def __init__(self, tokens: Tokens, limits: Limits) -> None:
        self._tokens = tokens
        self._limits = limits
        self._depth = 0

    def expression(self) -> Expression:
        cases: list[tuple[Expression, Expression]] = []
        value = self._operators(0)
        while self._tokens.accept("?"):
            cases.append((value, self._nested()))
            self._tokens.expect(":")
            value = self._operators(0)
        return Choice(cases, value) if cases else value

    def operand(self) -> Expression:
        tokens = self._tokens
        if tokens.at_name:
            name, indices = tokens.name(), list[int]()
            if tokens.accept("["):
                indices.append(tokens.index())
                if tokens.accept(":"):
                    indices.append(tokens.index())
                tokens.expect("]")
            return Signal(name, tuple(indices))
        if tokens.word in _UNARY:
            self._descend()
            unary = Unary(tokens.take(), self.operand())
            self._depth -= 1
            return unary
        if tokens.accept("("):
            inner = self._nested()
            tokens.expect(")")
            return inner
        return self._concatenation() if tokens.accept("{") else self._number()

    def _descend(self) -> None:
        self._depth += 1
        self._limits.check_expression_depth(self._depth)

    def _nested(self) -> Expression:
        self._descend()
        inner = self.expression()
        self._depth -= 1
        return inner

    def _operators(self, least: int) -> Expression:
        tokens, value = self._tokens, self.operand()
        while (level := _PRECEDENCE.get(tokens.word, -1)) >= least:
            rest: list[tuple[str, Expression]] = []
            while _PRECEDENCE.get(tokens.word) == level:
                rest.append((tokens.take(), self._operators(level + 1)))
            value = Chain(value, rest)
        return value

    def _concatenation(self) -> Expression:
        tokens, parts = self._tokens, [self._nested()]
        if isinstance(parts[0], Number) and tokens.word == "{":
            result = Concatenation([self._nested()], parts[0].value)
        else:
            while tokens.accept(","):
                parts.append(self._nested())
            result = Concatenation(parts)
        tokens.expect("}")
        return result

    def _number(self) -> Number:
        tokens = self._tokens
        if not tokens.word[:1].isdigit() and not tokens.word.startswith("'"):
            raise tokens.unexpected("a value")
        found = _NUMBER.fullmatch(re.sub(r"[\s_]", "", tokens.word.lower()))
        try:
            value = int(found[3] if found else "", _BASES[found[2] if found else None])
        except ValueError:
            raise tokens.unexpected("an unsigned number with no x or z") from None
        tokens.take()
        width = int(found[1]) if found and found[1] else max(_UNSIZED, value.bit_length())
        self._limits.check_gates(width)
        return Number(value & (1 << width) - 1, max(width, 1))
