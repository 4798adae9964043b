"""AIGER, the and-inverter format, as text (aag) and in binary (aig)."""

import re
from collections.abc import Iterator
from typing import Final

from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_SYMBOL: Final = re.compile(r"([io])(\d{1,9})[ \t]+(.+)")


def read_aiger(content: bytes, limits: Limits) -> NetlistFile:
    reader = _Reader(content.lstrip(), limits)
    file = reader.read()
    names = {"i": list(file.input_names), "o": list(file.output_names)}
    for kind, listed in names.items():
        listed[:] = [f"{kind}{place}" for place in range(len(listed))]
    for kind, place, name in reader.symbols():
        if place < len(names[kind]):
            names[kind][place] = name
    return NetlistFile(file.netlist, names["i"], names["o"], file.format)


class _Reader:
    def __init__(self, content: bytes, limits: Limits) -> None:
        self._content = content
        self._offset = 3
        self._limits = limits
        self._wiring = Wiring(limits)
        self._wiring.line = 0

    def read(self) -> NetlistFile:
        wiring, is_binary = self._wiring, self._content.startswith(b"aig")
        _, inputs, latches, outputs, gates, *properties = self._numbers(5, 9)
        if latches:
            raise wiring.error(f"the network has {latches} latches; an oracle is combinational")
        if any(properties):
            raise wiring.error("bad states, constraints, justice and fairness are not supported")
        self._limits.check_qubits(inputs + outputs)
        self._limits.check_gates(gates)
        for place in range(inputs):
            wiring.add_input(self._name(2 * place + 2 if is_binary else self._numbers(1, 1)[0]))
        for place in range(outputs):
            wiring.add_output(f"output {place}")
            wiring.drive(f"output {place}", self._literal(self._numbers(1, 1)[0]))
        for place in range(gates):
            if is_binary:
                result = 2 * (inputs + place + 1)
                first = result - self._difference()
                second = first - self._difference()
                if second < 0:
                    raise wiring.error(f"AND gate {place} has a negative literal")
            else:
                result, first, second = self._numbers(3, 3)
            value = wiring.both(self._literal(first), self._literal(second))
            wiring.drive(self._name(result), value)
        return wiring.finish("aiger")

    def symbols(self) -> Iterator[tuple[str, int, str]]:
        for line in self._content[self._offset :].decode(errors="replace").splitlines():
            if line.strip() == "c":
                return
            if found := _SYMBOL.fullmatch(line.strip()):
                yield found[1], int(found[2]), found[3]

    def _name(self, literal: int) -> str:
        if literal < 2 or literal & 1:
            raise self._wiring.error(f"{literal} is not the literal of a variable")
        return f"literal {literal}"

    def _literal(self, literal: int) -> int:
        return literal if literal < 2 else self._wiring.net(self._name(literal & ~1)) ^ literal & 1

    def _numbers(self, least: int, most: int) -> list[int]:
        words: list[bytes] = []
        while not words:
            self._wiring.line += 1
            if self._offset >= len(self._content):
                raise self._wiring.error("the file ends early")
            end = self._content.find(b"\n", self._offset) + 1 or len(self._content)
            words, self._offset = self._content[self._offset : end].split(), end
        if not least <= len(words) <= most or not all(w.isdigit() and len(w) < 19 for w in words):
            raise self._wiring.error(f"expected {least} whole number{'s' * (least > 1)}")
        return list(map(int, words))

    def _difference(self) -> int:
        """Seven bits a byte, the lowest first."""
        self._wiring.line = value = 0
        for place, byte in enumerate(self._content[self._offset : self._offset + 9]):
            value |= (byte & 127) << 7 * place
            if byte < 128:
                self._offset += place + 1
                return value
        raise self._wiring.error("the AND gates are cut short or damaged")
