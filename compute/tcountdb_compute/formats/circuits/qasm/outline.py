"""The statements and blocks of OpenQASM text, found without a parser, and its whole numbers."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

_COMMENTS: Final = {
    2: re.compile(r"//[^\n]*"),
    3: re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL),
}
_SET: Final = re.compile(r"(\bin\s*+|\[\s*+)\{([^{};]*+)\}")
_PIECE: Final = re.compile(r"\s*+([^;{}]*+)([;{}]|\Z)")
_ARITHMETIC: Final = re.compile(r"[\w+*/() -]{1,200}")
_OPERATORS: Final[dict[type, Callable[[int, int], int]]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
}


class Statement(NamedTuple):
    """`head` ends before the semicolon or the block. A set in it is written `<1, 2>`."""

    head: str
    offset: int
    block: "list[Statement] | None"


def without_comments(text: str, version: int) -> str:
    """Lines keep their numbers."""
    if "/" not in text:
        return text
    return _COMMENTS[version].sub(lambda comment: "\n" * comment[0].count("\n") or " ", text)


def outline(text: str, version: int) -> Iterator[Statement]:
    """Of text without comments. Faults of syntax are passed over, for the parser to name."""
    if version == 3 and "{" in text:
        text = _SET.sub(r"\1<\2>", text)
    blocks: list[list[Statement]] = [[]]
    for piece in _PIECE.finditer(text):
        head, end = piece.groups()
        if end == "{":
            inner: list[Statement] = []
            blocks[-1].append(Statement(head, piece.start(1), inner))
            blocks.append(inner)
            continue
        if head:
            blocks[-1].append(Statement(head, piece.start(1), None))
        if end == "}" and len(blocks) > 1:
            blocks.pop()
        if len(blocks) == 1 and blocks[0]:
            yield blocks[0].pop()
    yield from blocks[0]


def whole_number(expression: str, value_of: Callable[[str], int]) -> int | None:
    """The value of integer arithmetic, or None for anything else."""

    def value(node: ast.expr) -> int:
        match node:
            case ast.Constant(int(number)):
                return number
            case ast.Name(name):
                return value_of(name)
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(left, sign, right):
                return _OPERATORS[type(sign)](value(left), value(right))
        raise LookupError

    expression = " ".join(expression.split())
    try:
        if expression.isdecimal():
            return int(expression)
        if _ARITHMETIC.fullmatch(expression):
            return value(ast.parse(expression, mode="eval").body)
    except (ArithmeticError, LookupError, SyntaxError, ValueError):
        pass
    return None
