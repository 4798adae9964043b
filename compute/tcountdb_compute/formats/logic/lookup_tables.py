"""Functions given by their values: truth tables, lookup tables and matrices."""

import io
import re
from decimal import Decimal
from itertools import compress, islice
from typing import Final

from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.arrays.numpy_files import read_array
from tcountdb_compute.formats.json_numbers import EXACT_FLOATS
from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.formats.text import line_of
from tcountdb_compute.limits import Limits

MOST_INPUTS: Final = 16
_TRUTH_TABLE: Final = "truth table"
_LOOKUP_TABLE: Final = "lookup table"
_ROW: Final = re.compile(r"([01]++)(?:\s*+(?:->|[|:,;])|\s)\s*+([01]++)")
_ENTRY: Final = re.compile(r"0[xX][0-9a-fA-F]+|0[bB][01]+|0|[1-9][0-9]{0,999}")
_DECIMAL: Final = re.compile(r"(?:0|[1-9][0-9]{0,999})(?:\.[0-9]{0,99})?(?:[eE][-+]?[0-9]{1,3})?")
_SHAPE: Final = re.compile(r"([1-9][0-9]{0,8})\s++([1-9][0-9]{0,8})")
_BITS: Final = re.compile(r"[01](?:\s++[01])*+")
_WORD: Final = re.compile(r"[^\s,;\[\]{}]+")
# Passing over an empty cell, or a spreadsheet's error as a comment, would move the later entries.
_EMPTY_CELL: Final = re.compile(r'([,;])[ \t]*+\1[ \t"]*+[0-9]')
_ERROR_CELL: Final = re.compile(r"(?:^|(?<=[,;\t]))#(?:DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)", re.M)


def read_table_array(content: bytes, limits: Limits) -> NetlistFile:
    array = read_array(content, "", limits)
    if array.ndim == 1:
        _check_length(len(array))
    is_whole = array.dtype.kind in "biu" or (
        array.dtype.kind == "f"
        and array.ndim == 1
        and all(each.is_integer() and each < EXACT_FLOATS for each in map(float, array))
    )
    if array.ndim != 1 or not is_whole or (array < 0).any():
        raise InputError("a lookup table is an array with one axis, of whole numbers from 0 up")
    return _of_entries(list(map(int, array.tolist())), 0, _LOOKUP_TABLE, limits)


def read_table(text: str, limits: Limits) -> NetlistFile:
    stripped = (re.sub(r"(?:#|//).*", "", line).strip() for line in io.StringIO(text))
    filled = ((number, line) for number, line in enumerate(stripped, 1) if line)
    lines = list(islice(filled, (1 << MOST_INPUTS) + 3))
    _check_length(len(lines) - 2)
    if "#" in text and (cell := _ERROR_CELL.search(text)):
        raise InputError(f"line {line_of(text, cell.start())}: a cell holds the error {cell[0]}")
    length = len(lines[0][1])
    if length >= 4 and all(not line.strip("01") for _, line in lines):
        for number, line in lines:
            if len(line) != length or length & length - 1:
                raise InputError(f"line {number}: truth tables need one length, a power of two")
        _check_length(length)
        limits.check_qubits(len(lines))
        columns = [int(line, 2) for _, line in lines]
        return _of_columns(columns, length.bit_length() - 1, _TRUTH_TABLE, limits)
    if all(_ROW.fullmatch(line) for _, line in lines) and len(lines) > 1:
        return _of_rows(lines, limits)
    if matrix := _matrix([line for _, line in lines]):
        return _of_matrix(matrix, limits)
    entries: list[int] = []
    for number, line in lines:
        for word in _WORD.finditer(line):
            entry = _entry(word[0])
            if entry is None:
                raise InputError(
                    f"line {number}: '{word[0][:40]}' is no entry of a lookup table; "
                    "write entries as 12, 0xc or 0b1100"
                )
            entries.append(entry)
            _check_length(len(entries))
        if _EMPTY_CELL.search(line):
            raise InputError(f"line {number}: an entry is empty; write 0 for it")
    return _of_entries(entries, 0, _LOOKUP_TABLE, limits)


def _entry(word: str) -> int | None:
    """A whole number, also in quotes or as a float, as JSON writers and spreadsheets give it."""
    if word[0] == word[-1] and word[0] in "\"'":
        word = word[1:-1]
    if _ENTRY.fullmatch(word):
        return int(word, 0)
    # `1.000` is also how a thousand is written, and a large float has lost its low bits.
    if not _DECIMAL.fullmatch(word) or re.fullmatch(r"[1-9][0-9]{0,2}\.000", word):
        return None
    value = Decimal(word)
    return int(value) if value < EXACT_FLOATS and value == int(value) else None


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
    listed = [entries[pattern] for pattern in range(len(entries))]
    return _of_entries(listed, widths[1], _TRUTH_TABLE, limits)


def _of_entries(entries: list[int], width: int, file_format: str, limits: Limits) -> NetlistFile:
    """Addresses past the last entry give 0."""
    if not entries:
        raise InputError("the lookup table is empty")
    width = max(width, 1, max(entries).bit_length())
    limits.check_qubits(width)
    limits.check_gates(width * len(entries))
    rows = [f"{entry:0{width}b}" for entry in reversed(entries)]
    columns = [int("".join(bits), 2) for bits in zip(*rows, strict=True)]
    return _of_columns(columns[::-1], (len(entries) - 1).bit_length(), file_format, limits)


def _of_columns(columns: list[int], count: int, file_format: str, limits: Limits) -> NetlistFile:
    wiring, inputs = _with_inputs(count, limits)
    return _with_outputs(wiring, wiring.look_up(columns, inputs), file_format)


def _matrix(lines: list[str]) -> list[str]:
    """The rows of bits under a line `rows columns` that fits them, and otherwise none.

    A line `1`, the number of matrices, may come first. Without it, a file of two columns is as
    likely to be a table.
    """
    is_counted = lines[0] == "1"
    shape = _SHAPE.fullmatch("".join(lines[is_counted : is_counted + 1]))
    rows = lines[is_counted + 1 :]
    if not shape or int(shape[1]) != len(rows) or not (is_counted or int(shape[2]) > 2):
        return []
    rows = ["".join(row.split()) if _BITS.fullmatch(row) else "" for row in rows]
    return rows if all(len(row) == int(shape[2]) for row in rows) else []


def _of_matrix(rows: list[str], limits: Limits) -> NetlistFile:
    """The linear map over GF(2) with an output for each row."""
    wiring, inputs = _with_inputs(len(rows[0]), limits)
    sums = [wiring.parity_of(list(compress(inputs, map(int, row)))) for row in rows]
    return _with_outputs(wiring, sums, "matrix")


def _with_inputs(count: int, limits: Limits) -> tuple[Wiring, list[int]]:
    wiring = Wiring(limits)
    wiring.line = 0
    return wiring, [wiring.add_input(f"i{place}") for place in range(count)]


def _with_outputs(wiring: Wiring, literals: list[int], file_format: str) -> NetlistFile:
    for place, literal in enumerate(literals):
        wiring.add_output(f"o{place}")
        wiring.drive(f"o{place}", literal)
    return wiring.finish(file_format)
