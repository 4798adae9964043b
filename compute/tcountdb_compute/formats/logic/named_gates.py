"""The gates that .bench files and straight-line programs call by name."""

from typing import Final

from tcountdb_compute.circuit.netlist import FALSE, TRUE
from tcountdb_compute.formats.logic.wiring import Wiring

_CONSTANTS: Final = {"GND": FALSE, "VDD": TRUE}
_OF_ONE: Final = ("NOT", "INV", "BUF", "BUFF", "EQUAL")
_OF_MANY: Final = {
    **dict.fromkeys(("AND", "NAND"), Wiring.all_of),
    **dict.fromkeys(("OR", "NOR"), Wiring.any_of),
    **dict.fromkeys(("XOR", "XNOR", "NXOR"), Wiring.parity_of),
}
_NEGATING: Final = ("NOT", "INV", "NAND", "NOR", "XNOR", "NXOR")


def gate_value(wiring: Wiring, name: str, sources: list[int]) -> int:
    kind = name.upper()
    if kind.startswith(("DFF", "LATCH")):
        raise wiring.error(f"'{name[:40]}' makes a latch; an oracle is combinational")
    if kind in _CONSTANTS and not sources:
        return _CONSTANTS[kind]
    if kind in _OF_ONE and len(sources) == 1:
        return sources[0] ^ (kind in _NEGATING)
    if kind in _OF_MANY and sources:
        return _OF_MANY[kind](wiring, sources) ^ (kind in _NEGATING)
    if kind in (*_CONSTANTS, *_OF_ONE, *_OF_MANY):
        raise wiring.error(f"wrong number of inputs for {kind}")
    raise wiring.error(f"unknown gate '{name[:40]}'; use AND, NAND, OR, NOR, XOR, XNOR, NOT or BUF")
