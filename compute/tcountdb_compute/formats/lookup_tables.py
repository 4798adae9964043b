"""Functions given by their values: truth tables and lookup tables."""

import re
from functools import cache
from typing import Final

from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.arrays import read_array
from tcountdb_compute.formats.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

MOST_INPUTS: Final = 16
_ROW: Final = re.compile(r"([01]+)\s*(?:\s|->|[|:,;])\s*([01]+)")
_ENTRY: Final = re.compile(r"0[xX][0-9a-fA-F]+|0[bB][01]+|0|[1-9][0-9]{0,999}")


def read_table_array(content: bytes, limits: Limits) -> NetlistFile:
    array = read_array(content, "", limits)
    if array.ndim != 1 or array.dtype.kind not in "biu" or (array < 0).any():
        raise InputError("a lookup table is an array with one axis, of whole numbers from 0 up")
    _check_length(len(array))
    return _of_entries(array.tolist(), 0, limits)


def read_table(text: str, limits: Limits) -> NetlistFile:
    stripped = (re.sub(r"(?:#|//).*", "", line).strip() for line in text.split("\n"))
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
    _check_length(len(lines) - 2)
    length = len(lines[0][1])
    if length >= 4 and all(not line.strip("01") for _, line in lines):
        for number, line in lines:
            if len(line) != length or length & length - 1:
                raise InputError(f"line {number}: truth tables need one length, a power of two")
        _check_length(length)
        return _of_columns([int(line, 2) for _, line in lines], length.bit_length() - 1, limits)
    if all(_ROW.fullmatch(line) for _, line in lines) and len(lines) > 1:
        return _of_rows(lines, limits)
    entries: list[int] = []
    for number, line in lines:
        for word in re.findall(r"[^\s,;\[\]{}]+", line):
            if not _ENTRY.fullmatch(word):
                raise InputError(
                    f"line {number}: '{word[:40]}' is no entry of a lookup table; "
                    "write entries as 12, 0xc or 0b1100"
                )
            entries.append(int(word, 0))
            _check_length(len(entries))
    return _of_entries(entries, 0, limits)


def _check_length(length: int) -> None:
    if length > 1 << MOST_INPUTS:
        raise LimitError(f"a table has at most {MOST_INPUTS} inputs; give a netlist instead")


def _of_rows(lines: list[tuple[int, str]], limits: Limits) -> NetlistFile:
    """The leftmost column of each side is its first wire."""
    entries: dict[int, int] = {}
    rows = [(number, re.findall("[01]+", line)) for number, line in lines]
    widths = list(map(len, rows[0][1]))
    for number, (pattern, value) in rows:
        if [len(pattern), len(value)] != widths:
            raise InputError(f"line {number}: expected {widths[0]} inputs and {widths[1]} outputs")
        if int(pattern[::-1], 2) in entries:
            raise InputError(f"line {number}: the inputs {pattern} are listed twice")
        entries[int(pattern[::-1], 2)] = int(value[::-1], 2)
    if len(entries) >> widths[0] == 0:
        raise InputError(f"a truth table of {widths[0]} inputs needs a row for every pattern")
    return _of_entries([entries[pattern] for pattern in range(len(entries))], widths[1], limits)


def _of_entries(entries: list[int], width: int, limits: Limits) -> NetlistFile:
    """Addresses past the last entry give 0."""
    if not entries:
        raise InputError("the lookup table is empty")
    width = max(width, 1, max(entries).bit_length())
    limits.check_qubits(width)
    limits.check_gates(width * len(entries))
    rows = [f"{entry:0{width}b}" for entry in reversed(entries)]
    columns = [int("".join(bits), 2) for bits in zip(*rows, strict=True)]
    return _of_columns(columns[::-1], (len(entries) - 1).bit_length(), limits)


def _of_columns(columns: list[int], count: int, limits: Limits) -> NetlistFile:
    """A plain tree of multiplexers, which only has to say what the function is."""
    wiring = Wiring(limits)
    wiring.line = 0
    inputs = [wiring.add_input(f"i{place}") for place in range(count)]

    @cache
    def tree(column: int, level: int) -> int:
        if level == 0:
            return column
        high, low = divmod(column, 1 << (1 << level - 1))
        return wiring.choose(inputs[level - 1], tree(high, level - 1), tree(low, level - 1))

    for place, column in enumerate(columns):
        wiring.add_output(f"o{place}")
        wiring.drive(f"o{place}", tree(column, count))
    return wiring.finish()
