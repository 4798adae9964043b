"""Reading and writing classical variables.

A circuit can set a classical bit only by measuring into it. Whatever else is assigned to a bit is
remembered here, and stands in for the bit wherever it is read.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Final

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3 import measured
from tcountdb_compute.formats.circuits.qasm3.builder import Builder, renumbered
from tcountdb_compute.formats.circuits.qasm3.measured import Measured, Value
from tcountdb_compute.formats.circuits.qasm3.values import BOOL, Known, Type, truth
from tcountdb_compute.formats.circuits.qasm3.variables import (
    Bits,
    Place,
    Qubits,
    Variable,
    VariableBits,
)

_FALSE: Final = truth(False)


class Memory:
    """`depth` counts the branches on measurements around the statement that is being run."""

    def __init__(self, builder: Builder) -> None:
        self.depth = 0
        self.changes = 0
        self._builder = builder
        self._writes: Counter[int] = Counter()
        self._assigned: dict[int, tuple[Value, int]] = {}  # with the line
        self._depths: dict[int, int] = {}  # of registers, by their first bits
        self._computed: set[int] = set()  # likewise: those whose untouched bits are read as 0

    def new_bits(self, name: str, of: Type, is_output: bool) -> Bits:
        clbits = self._builder.new_bits(name, of.bits, is_output)
        self._depths[clbits.start] = self.depth
        if clbits and not is_output:
            self._computed.add(clbits.start)
        return Bits(clbits, of == BOOL)

    def measure(self, qubits: Qubits, bits: Bits) -> None:
        if len(qubits.places) != len(bits.places):
            raise InputError(
                f"{len(qubits.places)} qubits cannot be measured into {len(bits.places)} bits"
            )
        for qubit, clbit in zip(qubits.places, bits.places, strict=True):
            if not self._holds_its_value(clbit):
                self._check_unconditional(clbit)
            self._builder.add([Instruction("measure", (qubit,), (), (clbit,))])
            self._overwritten(clbit)

    def read(self, place: Place) -> Value:
        match place:
            case Variable(name, value=None):
                raise InputError(f"'{name}' is used before it has a value")
            case Variable(value=Known() | Measured() as value):
                return self._current(value)
            case Bits(clbits, is_single):
                self._builder.count_statements(len(clbits) // 16)
                return measured.joined([self._bit(c) for c in clbits], _type(clbits, is_single))
            case VariableBits(variable, places, is_single):
                bits = [measured.bit_of(self.read(variable), place) for place in places]
                return measured.joined(bits, _type(places, is_single))
        what = "a qubit" if isinstance(place, Qubits) else "an array"
        raise InputError(f"{what} stands where a number or a bit is needed")

    def write(self, place: Place, value: Value) -> None:
        self.changes += 1
        match place:
            case Variable(name, is_constant=True):
                raise InputError(f"'{name}' is a constant")
            case Variable(name, of, depth):
                if depth < self.depth:
                    raise _conditional_assignment(name)
                place.value = measured.cast(value, of)
            case Bits(clbits, is_single):
                self.treat_as_computed(place)
                for clbit, bit in zip(clbits, self._split(value, clbits, is_single), strict=True):
                    self._check_unconditional(clbit)
                    self._assigned[clbit] = bit, self._builder.line
            case VariableBits(variable, places, is_single):
                old = _FALSE if variable.value is None else self.read(variable)
                new = dict(zip(places, self._split(value, places, is_single), strict=True))
                bits = [new.get(i) or measured.bit_of(old, i) for i in range(variable.type.bits)]
                self.write(variable, measured.joined(bits, Type("bit", len(bits))))
            case _:
                raise InputError("only a classical variable can be given a value")

    def write_result(self, place: Place, value: Value, start: int, first_clbit: int) -> None:
        """If a subroutine returns its own measurements, they are made into `place` instead.

        Its instructions begin at `start`, and its local bits at `first_clbit`.
        """
        sources = value.digits if isinstance(value, Measured) else ()
        if isinstance(place, Bits) and sources and min(sources) >= first_clbit:
            moves = dict(zip(sources, place.places, strict=False))
            is_whole = len(moves) == len(sources) == len(place.places)
            if is_whole and _can_move(moves, self._builder.instructions[start:]):
                for clbit in place.places:
                    if not self._holds_its_value(clbit):
                        self._check_unconditional(clbit)
                    self._overwritten(clbit)
                self._writes.update(sources)  # so that a copy of them that is left is not trusted
                self._builder.add(renumbered(s, {}, moves) for s in self._builder.take_from(start))
                return
        self.write(place, value)

    def treat_as_computed(self, bits: Bits) -> None:
        self._computed.update(self._builder.register_of(c).clbits.start for c in bits.places)

    def finish(self) -> None:
        """No register may come out with other contents than the program leaves in it."""
        used = self._builder.used_clbits()
        for clbit, (_, line) in self._assigned.items():
            self._builder.line = line
            register = self._builder.register_of(clbit)
            if register.is_output and not self._holds_its_value(clbit):
                if not used.isdisjoint(register.clbits):
                    raise InputError(
                        f"'{register.name}' ends with both measured and assigned bits, "
                        "but a circuit can set a bit only by measuring"
                    )
                register.is_output = False
                self._builder.warn(f"'{register.name}' is not measured into, so it is left out")

    def _bit(self, clbit: int) -> Value:
        if clbit in self._assigned:
            return self._current(self._assigned[clbit][0])
        is_untouched = not self._writes[clbit]
        if is_untouched and self._builder.register_of(clbit).clbits.start in self._computed:
            return _FALSE
        return measured.spelled((clbit,), BOOL, self._writes.__getitem__)

    def _current(self, value: Value) -> Value:
        for clbit, writes in value.reads.items() if isinstance(value, Measured) else ():
            if self._writes[clbit] != writes:
                name = self._builder.register_of(clbit).name
                raise InputError(
                    f"this needs an earlier value of '{name}', which has been measured into since"
                )
        return value

    def _split(self, value: Value, places: Sequence[int], is_single: bool) -> list[Value]:
        self._builder.count_statements(len(places) // 16)
        value = measured.cast(value, _type(places, is_single))
        return [measured.bit_of(value, place) for place in range(len(places))]

    def _holds_its_value(self, clbit: int) -> bool:
        if clbit not in self._assigned:
            return True
        return self._assigned[clbit][0] == _FALSE and not self._writes[clbit]

    def _overwritten(self, clbit: int) -> None:
        self.changes += 1
        self._writes[clbit] += 1
        self._assigned.pop(clbit, None)

    def _check_unconditional(self, clbit: int) -> None:
        register = self._builder.register_of(clbit)
        if self._depths[register.clbits.start] < self.depth:
            raise _conditional_assignment(register.name)


def _type(places: Sequence[int], is_single: bool) -> Type:
    return BOOL if is_single else Type("bit", len(places))


def _can_move(moves: dict[int, int], steps: list[Instruction]) -> bool:
    """The targets must be idle, and each source measured for certain before any other use."""
    targets, unset = set(moves.values()), set(moves)
    for step in steps:
        touched = (*step.clbits, *(step.condition.clbits if step.condition else ()))
        if not targets.isdisjoint(touched) or (step.condition and not unset.isdisjoint(touched)):
            return False
        unset.difference_update(step.clbits)
    return not unset


def _conditional_assignment(name: str) -> InputError:
    return InputError(f"changing '{name}' under a condition on a measurement is not supported")
