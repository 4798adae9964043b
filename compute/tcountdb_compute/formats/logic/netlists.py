"""Files of Boolean functions: telling their format from their content."""

import re
from typing import Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.arrays.numpy_files import is_array_file
from tcountdb_compute.formats.logic.aiger import read_aiger
from tcountdb_compute.formats.logic.bench import read_bench
from tcountdb_compute.formats.logic.blif import read_blif, read_pla
from tcountdb_compute.formats.logic.bristol import read_bristol
from tcountdb_compute.formats.logic.lookup_tables import read_table, read_table_array
from tcountdb_compute.formats.logic.slp import read_equations, read_slp
from tcountdb_compute.formats.logic.verilog.reader import read_verilog
from tcountdb_compute.formats.logic.wiring import NetlistFile
from tcountdb_compute.formats.text import decode, line_of
from tcountdb_compute.limits import Limits

_PREAMBLE: Final = re.compile(r"(?:\s+|//[^\n]*|[#%][^\n]*|/\*.*?\*/)*+", re.DOTALL)
_VERILOG: Final = re.compile(r"module\b|`|\(\*")
_BLIF: Final = re.compile(r"\.(?:model|inputs|outputs|names)\b")
_PLA: Final = re.compile(r"\.(?:i|o|ilb|ob|p|type)\s")
_BENCH: Final = re.compile(r"^[ \t]*+(?:INPUT|OUTPUT)[ \t]*+\(", re.IGNORECASE | re.MULTILINE)
_SLP: Final = re.compile(r"begin\s+circuit\b|inputs\s*:", re.IGNORECASE)
_EQUATIONS: Final = re.compile(r"(?:[af][0-9]*|T)[ \t]*=")
_BRISTOL_GATE: Final = re.compile(r"^[ \t]*+(?:[0-9]++[ \t]++){4,}+[A-Za-z]++[ \t]*$", re.MULTILINE)


def read_netlist(content: bytes, limits: Limits) -> NetlistFile:
    limits.check_input_bytes(len(content))
    if is_array_file(content):
        return read_table_array(content, limits)
    if content.startswith(b"aig "):
        return read_aiger(content, limits)
    text = decode(content)
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    if start == len(text):
        raise InputError("line 1: the file holds no network")
    if text.startswith(("aag ", "aag\t"), start):
        return read_aiger(text[start:].encode(), limits)
    if _VERILOG.match(text, start):
        return read_verilog(text, limits)
    if _BLIF.match(text, start):
        return read_blif(text, limits)
    if _PLA.match(text, start):
        return read_pla(text, limits)
    if _SLP.match(text, start):
        return read_slp(text, limits)
    if _BENCH.search(text):
        return read_bench(text, limits)
    if _EQUATIONS.match(text, start):
        return read_equations(text, limits)
    if text[start] in "0123456789[{\"'":
        return (read_bristol if _BRISTOL_GATE.search(text) else read_table)(text, limits)
    raise InputError(
        f"line {line_of(text, start)}: this is not Verilog, AIGER, BLIF, PLA, .bench, "
        "Bristol Fashion, a straight-line program, a truth table or a lookup table"
    )
