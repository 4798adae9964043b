"""The operators and built-in functions, on known values."""

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any, Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3.values import (
    COMPLEX,
    FLOAT,
    INT,
    Known,
    Type,
    cast,
    pattern,
    real,
    truth,
    whole,
    wrapped,
)

MOST_BITS: Final = 2**16
COMPARISONS: Final[dict[str, Callable[[Any, Any], bool]]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ARITHMETIC: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": operator.pow,
}
_BITWISE: Final[dict[str, Callable[[int, int], int]]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_REAL_FUNCTIONS: Final[dict[str, Callable[[float], float]]] = {
    "arccos": math.acos,
    "arcsin": math.asin,
    "arctan": math.atan,
    "ceiling": math.ceil,
    "floor": math.floor,
    **{name: getattr(math, name) for name in "acos asin atan cos exp log sin sqrt tan".split()},
    "ln": math.log,
    "abs": abs,
}
FUNCTIONS: Final = frozenset({*_REAL_FUNCTIONS, *"mod popcount rotl rotr real imag".split()})


def unary(sign: str, value: Known) -> Known:
    if sign == "!":
        return truth(not value.number)
    if sign == "~":
        return wrapped(~pattern(value), value.type)
    if value.type.kind == "angle":
        return wrapped(-value.number, value.type)
    return Known(INT if value.type.is_whole else value.type, -value.number)


def binary(sign: str, left: Known, right: Known) -> Known:
    kinds = (left.type.kind, right.type.kind)
    if sign in _BITWISE:
        return _bitwise(sign, left, right)
    if "angle" in kinds and (result := _on_angles(sign, left, right)):
        return result
    if left.type.is_whole and right.type.is_whole:
        return _on_integers(sign, left.number, right.number)
    a, b = (v.number if v.type.kind == "complex" else real(v) for v in (left, right))
    if "complex" in kinds and sign in ("%", "<", "<=", ">", ">="):
        raise InputError(f"'{sign}' is not defined for complex numbers")
    if sign in COMPARISONS:
        return truth(COMPARISONS[sign](a, b))
    number = _ARITHMETIC[sign](a, b)
    return Known(COMPLEX if isinstance(number, complex) else FLOAT, number)


def function(name: str, *arguments: Known) -> Known:
    count = 2 if name in ("mod", "rotl", "rotr") else 1
    if len(arguments) != count:
        raise InputError(f"'{name}' takes {count} argument{'s' * (count > 1)}")
    value = arguments[0]
    match name:
        case "mod":
            return binary("%", *arguments)
        case "popcount":
            return Known(INT, pattern(value).bit_count())
        case "rotl" | "rotr":
            bits, width = pattern(value), value.type.bits
            distance = whole(arguments[1]) * (1 if name == "rotl" else -1) % width
            return wrapped(bits << distance | bits >> width - distance, value.type)
        case "real" | "imag":
            return Known(FLOAT, getattr(cast(value, COMPLEX).number, name))
        case "exp" | "sqrt" if value.type.kind == "complex":
            return Known(COMPLEX, getattr(cmath, name)(value.number))
    try:
        return Known(FLOAT, float(_REAL_FUNCTIONS[name](real(value))))
    except ValueError:
        raise InputError(f"'{name}' is not defined at {real(value):g}") from None


def _on_integers(sign: str, a: int, b: int) -> Known:
    """As in C, a quotient is cut toward zero. A result wraps only when it is stored."""
    if sign in COMPARISONS:
        return truth(COMPARISONS[sign](a, b))
    if sign in ("/", "%"):
        quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        return Known(INT, quotient if sign == "/" else a - quotient * b)
    if sign == "**" and b < 0:
        return Known(FLOAT, float(a) ** b)
    if (a.bit_length() - 1) * (b if sign == "**" else 1) > MOST_BITS:
        raise OverflowError
    return Known(INT, _ARITHMETIC[sign](a, b))


def _on_angles(sign: str, left: Known, right: Known) -> Known | None:
    """Fixed-point arithmetic. None for what is worked out on the angle's real value."""
    angles = [value.type for value in (left, right) if value.type.kind == "angle"]
    common = max(angles, key=lambda angle: angle.bits)
    if sign in COMPARISONS or sign in ("+", "-") or (sign == "/" and len(angles) == 2):
        result = _on_integers(sign, cast(left, common).number, cast(right, common).number)
        return wrapped(result.number, common) if sign in ("+", "-") else result
    if (sign in ("*", "/") and right.type.is_whole) or (sign == "*" and left.type.is_whole):
        return wrapped(_on_integers(sign, left.number, right.number).number, common)
    return None


def _bitwise(sign: str, left: Known, right: Known) -> Known:
    if sign in ("<<", ">>"):
        if not 0 <= whole(right) <= MOST_BITS:
            raise InputError(f"a shift must be by 0 to {MOST_BITS:,} places")
        result = INT if left.type.kind == "bool" else left.type
    else:
        result = max(left.type, right.type, key=_rank)
    if not all(value.type.is_whole or value.type.kind == "angle" for value in (left, right)):
        raise InputError(f"'{sign}' needs bits, integers or angles")
    return wrapped(_BITWISE[sign](left.number, right.number), result)


def _rank(of: Type) -> int:
    return 0 if of.kind in ("float", "complex") else of.bits
