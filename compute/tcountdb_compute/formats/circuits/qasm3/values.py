"""Classical values that are known when the file is read, and the casts between their types."""

import math
import struct
from fractions import Fraction
from typing import Any, Final, NamedTuple

from tcountdb_compute.errors import InputError

_MACHINE_WIDTHS: Final = {"int": 64, "uint": 64, "angle": 53, "bool": 1}
_NARROW_FLOATS: Final = {16: "e", 32: "f"}


class Type(NamedTuple):
    """The kind "bit" is a register of bits. A single `bit` is a "bool"."""

    kind: str
    width: int | None = None

    @property
    def bits(self) -> int:
        return _MACHINE_WIDTHS[self.kind] if self.width is None else self.width

    @property
    def is_whole(self) -> bool:
        return self.kind in ("bool", "bit", "int", "uint")

    def __str__(self) -> str:
        return self.kind if self.width is None else f"{self.kind}[{self.width}]"


BOOL: Final = Type("bool")
INT: Final = Type("int")
FLOAT: Final = Type("float")
COMPLEX: Final = Type("complex")


class Known(NamedTuple):
    """`number` is an int, a float or a complex. That of an angle is its pattern of bits."""

    type: Type
    number: Any


def truth(holds: object) -> Known:
    return Known(BOOL, int(bool(holds)))


def real(value: Known) -> float:
    if value.type.kind == "complex":
        raise InputError("a complex number stands where a real one is needed")
    if value.type.kind == "angle":
        return float(value.number / (1 << value.type.bits) * math.tau)
    return float(value.number)


def whole(value: Known) -> int:
    if not value.type.is_whole:
        raise InputError(f"a value of type {value.type} stands where an integer is needed")
    return int(value.number)


def pattern(value: Known) -> int:
    """The bits of a value, in two's complement."""
    if value.type.kind in ("float", "complex"):
        raise InputError(f"a value of type {value.type} has no bits to work on")
    return int(value.number) % (1 << value.type.bits)


def wrapped(number: int, target: Type) -> Known:
    half = 1 << target.bits - 1 if target.kind == "int" else 0
    return Known(target, (number + half) % (1 << target.bits) - half)


def cast(value: Known, target: Type) -> Known:
    source = value.type
    match target.kind:
        case "bool":
            return truth(value.number)
        case "complex":
            return Known(target, complex(value.number if source.kind == "complex" else real(value)))
        case "float":
            code = _NARROW_FLOATS.get(target.width or 0, "d")
            return Known(target, struct.unpack(code, struct.pack(code, real(value)))[0])
        case "angle" if source.kind == "angle":
            return wrapped(round(Fraction(value.number << target.bits, 1 << source.bits)), target)
        case "angle" if source.kind != "bit":
            return wrapped(round(Fraction(real(value) / math.tau) * (1 << target.bits)), target)
        case "angle" | "bit":
            check_same_width(source, target)
            return wrapped(value.number if source.is_whole else pattern(value), target)
    if source.kind in ("angle", "complex"):
        raise InputError(f"{source} cannot be converted to {target}")
    return wrapped(math.trunc(value.number), target)


def check_same_width(source: Type, target: Type) -> None:
    if source.kind in ("bit", "angle") and source.bits != target.bits:
        raise InputError(f"{source} cannot be converted to {target}: the sizes differ")
