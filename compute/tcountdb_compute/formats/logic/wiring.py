"""Building a netlist from named nets that a file drives in any order."""

from dataclasses import dataclass
from functools import cache
from typing import Final

from tcountdb_compute.circuit.netlist import (
    AND,
    FALSE,
    LEAF,
    TRUE,
    XOR,
    LogicGate,
    Netlist,
    folded,
    normalised,
)
from tcountdb_compute.errors import InputError
from tcountdb_compute.limits import Limits

_NET: Final = 3  # a node that stands for its driver
_UNSEEN: Final = -1
_OPEN: Final = -2


@dataclass(frozen=True)
class NetlistFile:
    """The netlist has no repeated gate, and none with a constant. `format` is what was read."""

    netlist: Netlist
    input_names: list[str]
    output_names: list[str]
    format: str


class Wiring:
    """Its literals are its own until `finish`. Errors name `line`, which the reader keeps."""

    def __init__(self, limits: Limits) -> None:
        self.line = 1
        self._limits = limits
        self._nodes: list[LogicGate] = [(LEAF, 0, 0)]
        self._nets: dict[str, int] = {}
        self._origins: dict[int, tuple[str, int]] = {}  # the name and the line of each net
        self._inputs: list[str] = []
        self._outputs: list[str] = []

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.line}: {message}" if self.line else message)

    def net(self, name: str) -> int:
        node = self._nets.get(name)
        if node is None:
            node = self._nets[name] = self._add((_NET, _UNSEEN, 0)) >> 1
            self._origins[node] = name, self.line
        return 2 * node

    def add_input(self, name: str) -> int:
        self._define(name, (LEAF, 0, 0))
        self._inputs.append(name)
        self._limits.check_qubits(len(self._inputs) + len(self._outputs))
        return self.net(name)

    def add_output(self, name: str) -> None:
        self.net(name)
        self._outputs.append(name)
        self._limits.check_qubits(len(self._inputs) + len(self._outputs))

    def drive(self, name: str, literal: int) -> None:
        self._define(name, (_NET, literal, literal))

    def require_room(self, gates: int) -> None:
        """Refuse now what is sure to pass the limit, before it is built a gate at a time."""
        self._limits.check_gates(len(self._nodes) - 1 + gates)

    def both(self, first: int, second: int) -> int:
        return self._gate(AND, first, second)

    def either(self, first: int, second: int) -> int:
        return self._gate(AND, first ^ 1, second ^ 1) ^ 1

    def differ(self, first: int, second: int) -> int:
        return self._gate(XOR, first, second)

    def choose(self, condition: int, if_true: int, if_false: int) -> int:
        return self.differ(if_false, self.both(condition, self.differ(if_true, if_false)))

    def all_of(self, literals: list[int]) -> int:
        total = TRUE
        for literal in literals:
            total = self.both(total, literal)
        return total

    def any_of(self, literals: list[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def parity_of(self, literals: list[int]) -> int:
        total = FALSE
        for literal in literals:
            total = self.differ(total, literal)
        return total

    def look_up(self, columns: list[int], address: list[int]) -> list[int]:
        """Bit `address` of each column, by a plain tree of multiplexers."""

        @cache
        def tree(column: int, level: int) -> int:
            if level == 0:
                return column
            high, low = divmod(column, 1 << (1 << level - 1))
            return self.choose(address[level - 1], tree(high, level - 1), tree(low, level - 1))

        return [tree(column, len(address)) for column in columns]

    def finish(self, file_format: str) -> NetlistFile:
        if not self._outputs:
            raise InputError("the network has no outputs")
        outputs = [self._nets[name] for name in self._outputs]
        self._flatten(list(self._origins))  # finds the faults of unused logic too
        gates, images = self._flatten(outputs)
        netlist = Netlist(len(self._inputs), gates, [images[node] for node in outputs])
        return NetlistFile(netlist, self._inputs, self._outputs, file_format)

    def _add(self, node: LogicGate) -> int:
        self._limits.check_gates(len(self._nodes))
        self._nodes.append(node)
        return 2 * len(self._nodes) - 2

    def _gate(self, kind: int, first: int, second: int) -> int:
        literal = folded(kind, first, second)
        return literal if literal >= 0 else self._add((kind, first, second))

    def _define(self, name: str, definition: LogicGate) -> None:
        node = self.net(name) >> 1
        if self._nodes[node][1] != _UNSEEN:
            raise self.error(f"'{name}' is driven twice")
        self._nodes[node] = definition
        self._origins[node] = name, self.line

    def _flatten(self, roots: list[int]) -> tuple[list[LogicGate], list[int]]:
        """The gates under the roots in order, and the literal that each node has among them."""
        images = [_UNSEEN] * len(self._nodes)
        for place, node in enumerate([0] + [self._nets[name] for name in self._inputs]):
            images[node] = 2 * place
        numbers: dict[LogicGate, int] = {}
        for root in roots:
            path = [root] if images[root] == _UNSEEN else []
            while path:
                node = path[-1]
                kind, first, second = self._nodes[node]
                if first == _UNSEEN:
                    raise self._fault(node, "is never driven")
                images[node] = _OPEN
                waiting = first >> 1 if images[first >> 1] < 0 else second >> 1
                if images[waiting] == _OPEN:
                    loop = path[path.index(waiting) :]
                    named = [each for each in loop if each in self._origins]
                    raise self._fault(named[0], "is on a cycle")
                if images[waiting] == _UNSEEN:
                    path.append(waiting)
                    continue
                first, second = images[first >> 1] ^ first & 1, images[second >> 1] ^ second & 1
                image = first if kind == _NET else folded(kind, first, second)
                if image < 0:
                    gate, flip = normalised(kind, first, second)
                    fresh = len(self._inputs) + 1 + len(numbers)
                    image = 2 * numbers.setdefault(gate, fresh) ^ flip
                images[path.pop()] = image
        return list(numbers), images

    def _fault(self, node: int, fault: str) -> InputError:
        name, self.line = self._origins[node]
        return self.error(f"'{name}' {fault}")
