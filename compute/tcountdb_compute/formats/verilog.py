"""One Verilog module of continuous assignments and primitive gates."""

from typing import Final

from tcountdb_compute.formats.verilog_expressions import (
    Chain,
    Expression,
    ExpressionParser,
    Signal,
    Unary,
)
from tcountdb_compute.formats.verilog_tokens import END, Tokens
from tcountdb_compute.formats.verilog_values import Values
from tcountdb_compute.formats.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_DIRECTIONS: Final = ("input", "output")
_NET_TYPES: Final = ("wire", "logic", "tri")
_STORAGE: Final = ("reg", "always", "always_ff", "always_latch", "always_comb", "initial")
_PRIMITIVES: Final = {
    "and": ("&", False),
    "nand": ("&", True),
    "or": ("|", False),
    "nor": ("|", True),
    "xor": ("^", False),
    "xnor": ("^", True),
    "buf": ("", False),
    "not": ("", True),
}


def read_verilog(text: str, limits: Limits) -> NetlistFile:
    module = _Module(Tokens(text), limits)
    module.parse()
    file = module.wired()
    inputs, outputs = (
        [name.replace(" ", "") for name in names] for names in (file.input_names, file.output_names)
    )
    return NetlistFile(file.netlist, inputs, outputs)


class _Module:
    """All is parsed before anything is wired, so a declaration may follow a use."""

    def __init__(self, tokens: Tokens, limits: Limits) -> None:
        self._tokens = tokens
        self._limits = limits
        self._parser = ExpressionParser(tokens, limits)
        self._ports: dict[str, int] = {}  # in order, with the line of each
        self._directions: dict[str, str] = {}
        self._ranges: dict[str, range] = {}
        self._assignments: list[tuple[int, Expression, Expression]] = []

    def parse(self) -> None:
        tokens = self._tokens
        tokens.expect("module")
        tokens.name()
        if tokens.accept("(") and not tokens.accept(")"):
            self._declaration()
            tokens.expect(")")
        tokens.expect(";")
        while not tokens.accept("endmodule"):
            self._statement()
            tokens.expect(";")
        if tokens.word != END:
            raise tokens.error("the file must hold one module alone; flatten the design")

    def wired(self) -> NetlistFile:
        wiring = Wiring(self._limits)
        values = Values(wiring, self._ranges, self._limits)
        for port, wiring.line in self._ports.items():
            if port not in self._directions:
                raise wiring.error(f"the port '{port}' is declared neither input nor output")
            self._limits.check_qubits(values.width(Signal(port, ())))
            for net in values.nets(Signal(port, ())):
                (wiring.add_input if self._directions[port] == "input" else wiring.add_output)(net)
        for wiring.line, target, value in self._assignments:
            nets = values.nets(target)
            for net, bit in zip(nets, values.bits(value, len(nets)), strict=False):
                wiring.drive(net, bit)
        return wiring.finish()

    def _statement(self) -> None:
        tokens = self._tokens
        if tokens.word in _DIRECTIONS + _NET_TYPES:
            self._declaration()
        elif tokens.accept("assign"):
            self._assign(self._parser.operand())
            while tokens.accept(","):
                self._assign(self._parser.operand())
        elif tokens.word in _PRIMITIVES:
            sign, negates = _PRIMITIVES[tokens.take()]
            self._primitive(sign, negates)
            while tokens.accept(","):
                self._primitive(sign, negates)
        else:
            self._refuse_storage()
            raise tokens.unexpected("a declaration, 'assign', a primitive gate or 'endmodule'")

    def _refuse_storage(self) -> None:
        if self._tokens.word in _STORAGE:
            raise self._tokens.error(
                f"'{self._tokens.word}' can make a latch; write the logic with 'assign'"
            )

    def _declaration(self) -> None:
        """A list of names, or of ports in the module's header, where the kind can change."""
        tokens = self._tokens
        kind, indices = "port", None
        while True:
            if tokens.word in _DIRECTIONS + _NET_TYPES:
                kind = tokens.take()
                if kind in _DIRECTIONS and tokens.word in _NET_TYPES:
                    tokens.take()
                indices = self._range()
            self._refuse_storage()
            if tokens.word in ("inout", "signed"):
                raise tokens.error(f"'{tokens.word}' is not supported")
            line, name = tokens.line, tokens.name()
            if kind not in _NET_TYPES:
                self._ports.setdefault(name, line)
            if kind in _DIRECTIONS and self._directions.setdefault(name, kind) != kind:
                raise tokens.error(f"'{name}' is declared both input and output")
            if indices is not None and self._ranges.setdefault(name, indices) != indices:
                raise tokens.error(f"'{name}' is declared with two ranges")
            if tokens.word == "=":
                self._assign(Signal(name, ()))
            if not tokens.accept(","):
                return

    def _range(self) -> range | None:
        tokens = self._tokens
        if not tokens.accept("["):
            return None
        high = tokens.index()
        tokens.expect(":")
        low = tokens.index()
        tokens.expect("]")
        return range(low, high + 1) if low <= high else range(low, high - 1, -1)

    def _assign(self, target: Expression) -> None:
        line = self._tokens.line
        self._tokens.expect("=")
        self._assignments.append((line, target, self._parser.expression()))

    def _primitive(self, sign: str, negates: bool) -> None:
        tokens, line = self._tokens, self._tokens.line
        if tokens.at_name:
            tokens.take()
        tokens.expect("(")
        pins = [self._parser.expression()]
        tokens.expect(",")
        pins.append(self._parser.expression())
        while tokens.accept(","):
            pins.append(self._parser.expression())
        tokens.expect(")")
        # A buffer drives all its pins but the last, and a gate only its first.
        targets, sources = (pins[:1], pins[1:]) if sign else (pins[:-1], pins[-1:])
        value = sources[0]
        if sources[1:]:
            value = Chain(value, [(sign, source) for source in sources[1:]])
        value = Unary("~", value) if negates else value
        self._assignments += [(line, target, value) for target in targets]
