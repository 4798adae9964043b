"""Values that depend on measurements, and the outcomes for which a test of them holds."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from typing import Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3 import operators, values
from tcountdb_compute.formats.circuits.qasm3.values import BOOL, INT, Known, Type, truth

# Some classical bits, each with the value that it must have.
Case = dict[int, int]

# Digits that are no classical bit. The complement of each is its value.
ZERO: Final = ~0
ONE: Final = ~1

_MOST_TRIED_BITS: Final = 10
_MOST_CASES: Final = 2**_MOST_TRIED_BITS
_MIRRORED: Final = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Measured:
    """`reads` has each classical bit that the value needs, with how often it had been written.

    `at` works the value out from those bits. The rest are short cuts that spare trying them all:
    the value as `digits` of a `type`, least significant first, or the cases of a truth value.
    """

    reads: dict[int, int]
    at: Callable[[Case], Known]
    digits: tuple[int, ...] = ()
    type: Type | None = None
    cases: Callable[[bool], Iterable[Case]] | None = None


Value = Known | Measured


def spelled(digits: tuple[int, ...], of: Type, writes: Callable[[int], int]) -> Value:
    def at(case: Case) -> Known:
        text = "".join([str(~digit if digit < 0 else case[digit]) for digit in reversed(digits)])
        return values.wrapped(int(text or "0", 2), of)

    reads = {digit: writes(digit) for digit in digits if digit >= 0}
    return Measured(reads, at, digits, of) if reads else at({})


def lifted(operation: Callable[..., Known], *operands: Value) -> Value:
    if not any(isinstance(operand, Measured) for operand in operands):
        return operation(*operands)
    last: list[tuple[Case, Known]] = []  # or a value that is used twice would double the work

    def at(case: Case) -> Known:
        if not last or last[0][0] is not case:
            known = [each if isinstance(each, Known) else each.at(case) for each in operands]
            last[:] = [(case, operation(*known))]
        return last[0][1]

    reads = (each.reads.items() for each in operands if isinstance(each, Measured))
    return Measured(dict(chain.from_iterable(reads)), at)


def cast(value: Value, target: Type) -> Value:
    if isinstance(value, Measured) and target == BOOL and value.type != BOOL:
        return _with_cases(lifted(lambda v: truth(v.number), value), lambda w: cases(value, w))
    if isinstance(value, Measured) and value.type and target.is_whole:
        if target.kind == "bit":
            values.check_same_width(value.type, target)
        if value.type.kind != "int" or len(value.digits) < value.type.bits:
            return spelled(value.digits[: target.bits], target, value.reads.__getitem__)
    return lifted(lambda known: values.cast(known, target), value)


def bit_of(value: Value, place: int) -> Value:
    if isinstance(value, Measured) and value.digits:
        return spelled(value.digits[place : place + 1], BOOL, value.reads.__getitem__)
    return lifted(lambda known: truth(values.pattern(known) >> place & 1), value)


def joined(bits: list[Value], of: Type) -> Value:
    """The value that truth values spell, least significant first."""
    reads = {c: n for bit in bits if isinstance(bit, Measured) for c, n in bit.reads.items()}
    if all(isinstance(bit, Known) or bit.digits for bit in bits):
        digits = [~bit.number if isinstance(bit, Known) else bit.digits[0] for bit in bits]
        return spelled(tuple(digits), of, reads.__getitem__)
    return lifted(
        lambda *known: values.wrapped(sum(b.number << i for i, b in enumerate(known)), of), *bits
    )


def unary(sign: str, value: Value) -> Value:
    result = lifted(lambda known: operators.unary(sign, known), value)
    return _with_cases(result, lambda wanted: cases(value, not wanted)) if sign == "!" else result


def binary(sign: str, left: Value, right: Value) -> Value:
    if sign in ("&&", "||"):
        return _junction(sign == "||", left, right)
    if sign in _MIRRORED and isinstance(left, Known) and isinstance(right, Measured):
        return binary(_MIRRORED[sign], right, left)
    result = lifted(lambda a, b: operators.binary(sign, a, b), left, right)
    is_comparison = sign in _MIRRORED and isinstance(right, Known) and right.type.is_whole
    if is_comparison and isinstance(left, Measured) and left.digits and isinstance(right, Known):
        return _with_cases(result, lambda wanted: _compared(left, sign, right.number, wanted))
    return result


def cases(value: Value, wanted: bool) -> Iterable[Case]:
    """Disjoint cases that together hold exactly when the value's truth is `wanted`."""
    if isinstance(value, Known):
        return [{}] if bool(value.number) == wanted else []
    if value.cases:
        return value.cases(wanted)
    if value.digits:
        return cases(binary("!=", value, Known(INT, 0)), wanted)
    if len(value.reads) > _MOST_TRIED_BITS:
        raise InputError(
            f"a condition can compute with at most {_MOST_TRIED_BITS} measured bits; "
            "more can only be compared with a constant"
        )
    return _tried(value, wanted, sorted(value.reads), {})


def listed(found: Iterable[Case]) -> list[Case]:
    some = list(islice(found, _MOST_CASES + 1))
    if len(some) > _MOST_CASES:
        raise InputError(f"the condition falls into more than {_MOST_CASES:,} separate cases")
    return some


def both(first: Case, second: Iterable[tuple[int, int]]) -> Case | None:
    """None if they contradict each other."""
    case = dict(first)
    for digit, bit in second:
        if (~digit if digit < 0 else case.setdefault(digit, bit)) != bit:
            return None
    return case


def _with_cases(value: Value, found: Callable[[bool], Iterable[Case]]) -> Value:
    return value if isinstance(value, Known) else Measured(value.reads, value.at, cases=found)


def _junction(deciding: bool, left: Value, right: Value) -> Value:
    """`deciding` is the truth of an operand that settles the result: true for 'or'."""

    @cache
    def found(wanted: bool) -> list[Case]:
        rights = listed(cases(right, wanted))
        pairs = (both(a, b.items()) for a in listed(cases(left, not deciding)) for b in rights)
        settled = cases(left, deciding) if wanted == deciding else ()
        return listed(chain(settled, (case for case in pairs if case is not None)))

    combine = any if deciding else all
    return _with_cases(
        lifted(lambda a, b: truth(combine((a.number, b.number))), left, right), found
    )


def _compared(value: Measured, sign: str, number: int, wanted: bool) -> Iterator[Case]:
    """The highest digit that differs from the number's decides, so each digit gives one case."""
    below, equal, above = (operators.COMPARISONS[sign](side, 0) == wanted for side in (-1, 0, 1))
    width = len(value.digits)
    is_signed = value.type is not None and value.type.kind == "int" and value.type.bits == width
    sign_bit = 1 << width - 1 if is_signed else 0
    rank = number + sign_bit  # flipping the sign bit orders signed values as unsigned ones
    if rank < 0 or rank >> width:
        yield from [{}] if (above if rank < 0 else below) else []
        return
    same = [(digit, (rank ^ sign_bit) >> place & 1) for place, digit in enumerate(value.digits)]
    if equal and (case := both({}, same)) is not None:
        yield case
    for place, (digit, bit) in reversed(list(enumerate(same))):
        if below if rank >> place & 1 else above:
            case = both({}, [(digit, 1 - bit), *same[place + 1 :]])
            yield from [] if case is None else [case]


def _tried(value: Measured, wanted: bool, clbits: list[int], fixed: Case) -> list[Case]:
    if not clbits:
        return [{}] if bool(value.at(fixed).number) == wanted else []
    *rest, clbit = clbits
    low, high = (_tried(value, wanted, rest, fixed | {clbit: bit}) for bit in (0, 1))
    if low == high:
        return low
    return [case | {clbit: bit} for bit, half in enumerate((low, high)) for case in half]
