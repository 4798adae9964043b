"""The syntax of Verilog's expressions."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.formats.logic.verilog.tokens import Tokens
from tcountdb_compute.limits import Limits

INTEGER_BITS: Final = 32
_LEVELS: Final = "||,&&,|,^ ~^ ^~,&,== !=,< <= > >=,<< >> <<< >>>,+ -,* / %,**".split(",")
_PRECEDENCE: Final = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_UNARY: Final = frozenset("~ ! - + & | ^ ~& ~| ~^ ^~".split())
_NUMBER: Final = re.compile(r"(?:([0-9]{0,9})'(s?)([bodh]))?([0-9a-f]+)")
_BASES: Final = {"b": 2, "o": 8, "d": 10, "h": 16, None: 10}
_FUNCTIONS: Final = ("$signed", "$unsigned", "$clog2")


@dataclass(frozen=True, slots=True)
class Signal:
    """With the indices in its brackets: none, one, or the two ends of a part."""

    name: str
    indices: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Select:
    """`width` bits at a computed index, of which `below` have a smaller index."""

    name: str
    index: "Expression"
    width: int = 1
    below: int = 0


@dataclass(frozen=True, slots=True)
class Number:
    """One that `fills`, like `'1`, is as wide as its context."""

    value: int
    width: int
    is_signed: bool = False
    fills: bool = False


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    operand: "Expression"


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


Expression = Signal | Select | Number | Call | Unary | Chain | Choice | Concatenation


class ExpressionParser:
    """`evaluate` gives the value of a constant, or an error that names its role."""

    def __init__(
        self, tokens: Tokens, evaluate: Callable[[Expression, str], int], limits: Limits
    ) -> None:
        self._tokens = tokens
        self._evaluate = evaluate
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
            name = tokens.name()
            if not tokens.accept("["):
                return Signal(name, ())
            select = self._select(name)
            tokens.expect("]")
            return select
        if tokens.word in _FUNCTIONS:
            name = tokens.take()
            tokens.expect("(")
            call = Call(name, self._nested())
            tokens.expect(")")
            return call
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

    def constant(self, role: str) -> int:
        return self._constant(self._nested(), role)

    def _constant(self, value: Expression, role: str) -> int:
        plain = _plain(value)
        return self._evaluate(value, role) if plain is None else plain

    def _select(self, name: str) -> Expression:
        tokens, index = self._tokens, self._nested()
        if tokens.accept(":"):
            return Signal(name, (self._constant(index, "an index"), self.constant("an index")))
        if tokens.word in ("+:", "-:"):
            sign, width = tokens.take(), self.constant("the width of a part")
            if width < 1:
                raise tokens.error(f"the width of a part must be 1 or more, not {width}")
            return Select(name, index, width, width - 1 if sign == "-:" else 0)
        plain = _plain(index)
        return Select(name, index) if plain is None else Signal(name, (plain,))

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
        if tokens.word == "{":
            repeats = self._constant(parts[0], "the count of a repetition")
            if repeats < 0:
                raise tokens.error(f"the count of a repetition must be 0 or more, not {repeats}")
            result = Concatenation([self._nested()], repeats)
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
        if tokens.word in ("'0", "'1"):
            return Number(-int(tokens.take()[1]), 1, fills=True)
        found = _NUMBER.fullmatch(re.sub(r"[\s_]", "", tokens.word.lower()))
        size, sign, base, digits = found.groups() if found else (None, None, None, "")
        try:
            value = int(digits, _BASES[base])
        except ValueError:
            raise tokens.unexpected("a number with no x or z") from None
        if sign and not size and value >> INTEGER_BITS - 1:
            raise tokens.error(f"tools differ on the sign of {tokens.word[:40]}; give it a size")
        tokens.take()
        # A plain decimal is signed, so a large one needs a further bit to keep its value.
        width = int(size) if size else max(INTEGER_BITS, value.bit_length() + (not base))
        self._limits.check_gates(width)
        return Number(value & (1 << width) - 1, max(width, 1), bool(sign) or not base)


def _plain(value: Expression) -> int | None:
    """The value of a bare number that is small and has no sign, as most indices are."""
    if isinstance(value, Number) and not value.value >> min(value.width, INTEGER_BITS) - 1:
        return value.value
    return None
