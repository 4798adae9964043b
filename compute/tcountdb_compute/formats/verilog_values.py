"""The bits of Verilog's expressions, least significant first, by its rules for unsigned widths."""

from itertools import accumulate
from typing import Final

from tcountdb_compute.circuit.netlist import FALSE, TRUE
from tcountdb_compute.formats.verilog_expressions import (
    Chain,
    Choice,
    Concatenation,
    Expression,
    Number,
    Signal,
    Unary,
)
from tcountdb_compute.formats.wiring import Wiring
from tcountdb_compute.limits import Limits

_LOGICAL: Final = ("||", "&&")
_COMPARISONS: Final = ("==", "!=", "<", "<=", ">", ">=")
_SHIFTS: Final = ("<<", ">>")
_WIDE_UNARY: Final = ("~", "-", "+")
_ADDER_GATES: Final = 4  # of the five for each place, one may fold away

Bits = list[int]


def net_name(name: str, index: int) -> str:
    """No name of a file holds a space, so an escaped `a[0]` stays apart from that bit of `a`."""
    return f"{name} [{index}]"


class Values:
    """`ranges` has the indices of each vector, from its least significant bit."""

    def __init__(self, wiring: Wiring, ranges: dict[str, range], limits: Limits) -> None:
        self._wiring = wiring
        self._ranges = ranges
        self._limits = limits
        self._bits_made = 0

    def nets(self, target: Expression) -> list[str]:
        if isinstance(target, Concatenation) and target.repeats == 1:
            return [net for part in reversed(target.parts) for net in self.nets(part)]
        if not isinstance(target, Signal):
            raise self._wiring.error("only nets can be assigned to")
        if target.name not in self._ranges and not target.indices:
            return [target.name]
        indices = self._indices(target)
        self._limits.check_gates(len(indices))  # each net is a node
        self._spend(len(indices))
        return [net_name(target.name, index) for index in indices]

    def width(self, value: Expression) -> int:
        match value:
            case Signal(name, indices):
                return len(self._indices(value)) if indices or name in self._ranges else 1
            case Number(_, width):
                return width
            case Unary(sign, operand):
                return self.width(operand) if sign in _WIDE_UNARY else 1
            case Choice(cases, otherwise):
                return max(self.width(otherwise), *(self.width(each) for _, each in cases))
            case Concatenation(parts, repeats):
                return repeats * sum(map(self.width, parts))
            case Chain(first, rest):
                if rest[0][0] in _LOGICAL + _COMPARISONS:
                    return 1
                others = [] if rest[0][0] in _SHIFTS else [each for _, each in rest]
                return max(map(self.width, [first, *others]))

    def bits(self, value: Expression, width: int = 0) -> Bits:
        """In a context of this width: as many bits as that, or as the value has of itself."""
        return self._at(value, max(width, self.width(value)))

    def _indices(self, signal: Signal) -> range:
        declared = self._ranges.get(signal.name, range(0))
        if not signal.indices:
            return declared
        high, low = signal.indices[0], signal.indices[-1]
        if high not in declared or low not in declared or (high - low) * declared.step < 0:
            part = ":".join(map(str, signal.indices))
            raise self._wiring.error(f"'{signal.name}' is not declared with the bits [{part}]")
        return range(low, high + declared.step, declared.step)

    def _spend(self, bits: int) -> None:
        """Moving bits makes no gates, but takes time all the same."""
        self._bits_made += bits
        self._limits.check_gates(self._bits_made // 8)

    def _at(self, value: Expression, width: int) -> Bits:
        self._spend(width)
        bits: Bits
        match value:
            case Signal():
                bits = [self._wiring.net(net) for net in self.nets(value)]
            case Number(number, _):
                bits = [int(digit) for digit in reversed(f"{number:b}")]
            case Unary(sign, operand):
                bits = self._unary(sign, operand, width)
            case Concatenation(parts, repeats):
                bits = [bit for part in reversed(parts) for bit in self.bits(part)]
                bits *= repeats if bits else 0
            case Choice(cases, otherwise):
                bits = self._at(otherwise, width)
                for condition, case in reversed(cases):
                    bits = self._choose(self._holds(condition), self._at(case, width), bits)
            case Chain(first, rest):
                bits = self._chain(first, rest, width)
        return _padded(bits, width)

    def _holds(self, value: Expression) -> int:
        return self._wiring.any_of(self.bits(value))

    def _choose(self, condition: int, if_true: Bits, if_false: Bits) -> Bits:
        self._spend(len(if_true))
        pairs = zip(if_true, if_false, strict=True)
        return [self._wiring.choose(condition, first, second) for first, second in pairs]

    def _unary(self, sign: str, operand: Expression, width: int) -> Bits:
        wiring = self._wiring
        if sign in _WIDE_UNARY:
            bits = self._at(operand, width)
            if sign == "~":
                return [bit ^ 1 for bit in bits]
            return self._binary(sign, [FALSE] * width, bits)
        reduce = (
            wiring.all_of if "&" in sign else wiring.parity_of if "^" in sign else wiring.any_of
        )
        return [reduce(self.bits(operand)) ^ (sign == "!" or "~" in sign)]

    def _chain(self, first: Expression, rest: list[tuple[str, Expression]], width: int) -> Bits:
        wiring, kind = self._wiring, rest[0][0]
        if kind in _LOGICAL:
            truths = [self._holds(each) for each in [first, *(each for _, each in rest)]]
            return [wiring.any_of(truths) if kind == "||" else wiring.all_of(truths)]
        is_comparison = kind in _COMPARISONS
        bits = self.bits(first, self.width(rest[0][1])) if is_comparison else self._at(first, width)
        for sign, operand in rest:
            if is_comparison:
                other = self.bits(operand, len(bits))
                bits = [self._compare(sign, _padded(bits, len(other)), other)]
            elif sign in _SHIFTS:
                bits = self._shift(sign, bits, self.bits(operand))
            else:
                bits = self._binary(sign, bits, self._at(operand, width))
        return bits

    def _binary(self, sign: str, left: Bits, right: Bits) -> Bits:
        wiring = self._wiring
        if sign == "*":
            wiring.require_room(_least_product_gates(left, right))
            total = [FALSE] * len(left)
            for place, bit in enumerate(right):
                if bit != FALSE:
                    self._spend(len(left))
                    row = [wiring.both(bit, other) for other in left[: len(left) - place]]
                    total[place:] = self._add(total[place:], row, FALSE)[:-1]
            return total
        if sign in ("+", "-"):
            return self._add(left, [bit ^ (sign == "-") for bit in right], int(sign == "-"))[:-1]
        gate = wiring.both if sign == "&" else wiring.either if sign == "|" else wiring.differ
        return [gate(*pair) ^ ("~" in sign) for pair in zip(left, right, strict=True)]

    def _add(self, left: Bits, right: Bits, carry: int) -> Bits:
        """With one AND gate a bit, and the carry as the last."""
        wiring, total = self._wiring, Bits()
        wiring.require_room(_ADDER_GATES * (_variable(left) + _variable(right) - len(left) - 1))
        for first, second in zip(left, right, strict=True):
            odd = wiring.differ(first, second)
            total.append(wiring.differ(odd, carry))
            carry = wiring.choose(odd, carry, first)
        return [*total, carry]

    def _compare(self, sign: str, left: Bits, right: Bits) -> int:
        if sign in ("==", "!="):
            return self._wiring.any_of(self._binary("^", left, right)) ^ (sign == "==")
        if sign in (">", "<="):
            left, right = right, left
        return self._add(left, [bit ^ 1 for bit in right], TRUE)[-1] ^ (sign in ("<", ">"))

    def _shift(self, sign: str, bits: Bits, amount: Bits) -> Bits:
        for place, condition in enumerate(amount):
            if condition != FALSE:
                step = min(1 << min(place, 32), len(bits))
                moved = bits[step:] if sign == ">>" else [FALSE] * step + bits[: len(bits) - step]
                bits = self._choose(condition, _padded(moved, len(bits)), bits)
        return bits


def _variable(bits: Bits) -> int:
    return len(bits) - bits.count(FALSE) - bits.count(TRUE)


def _least_product_gates(left: Bits, right: Bits) -> int:
    """Each pair of variable bits within the width takes an AND, and most of them an adder."""
    below = list(accumulate(bit > TRUE for bit in left))
    pairs = sum(count for count, bit in zip(reversed(below), right, strict=True) if bit > TRUE)
    return (1 + _ADDER_GATES) * (pairs - 2 * len(left))


def _padded(bits: Bits, width: int) -> Bits:
    return bits + [FALSE] * (width - len(bits))
