"""The .bench format of the ISCAS benchmarks, with the lookup tables and constants of ABC."""

import io
import re
from typing import Final

from tcountdb_compute.formats.logic.named_gates import gate_value
from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_NAME: Final = r"[^\s(),=]++"
_PORT: Final = re.compile(rf"(INPUT|OUTPUT)\s*+\(\s*+({_NAME})\s*+\)", re.IGNORECASE)
_GATE: Final = re.compile(
    rf"({_NAME})\s*+=\s*+(\w++)\s*+(\w*+)\s*+(?:\(\s*+({_NAME}(?:\s*+,\s*+{_NAME})*+)?\s*+\))?"
)
_MOST_LUT_INPUTS: Final = 16


def read_bench(text: str, limits: Limits) -> NetlistFile:
    wiring = Wiring(limits)
    for wiring.line, line in enumerate(io.StringIO(text), 1):
        statement = line.partition("#")[0].strip()
        if port := _PORT.fullmatch(statement):
            (wiring.add_input if port[1].upper() == "INPUT" else wiring.add_output)(port[2])
        elif (gate := _GATE.fullmatch(statement)) and bool(gate[3]) == (gate[2].upper() == "LUT"):
            sources = [wiring.net(name) for name in re.findall(_NAME, gate[4] or "")]
            value = (
                _lookup(wiring, gate[3], sources)
                if gate[3]
                else gate_value(wiring, gate[2], sources)
            )
            wiring.drive(gate[1], value)
        elif statement:
            raise wiring.error("expected INPUT(a), OUTPUT(y), y = AND(a, b) or y = LUT 0x8 (a, b)")
    return wiring.finish("bench")


def _lookup(wiring: Wiring, table: str, sources: list[int]) -> int:
    """The first source is the low bit of the address."""
    if len(sources) > _MOST_LUT_INPUTS:
        raise wiring.error(f"a LUT has at most {_MOST_LUT_INPUTS} inputs")
    if not re.fullmatch(r"0[xX][0-9a-fA-F]+", table):
        raise wiring.error("the table of a LUT is a hexadecimal number, such as 0x8")
    column, size = int(table, 16), 1 << len(sources)
    if column >> max(size, 4):  # a table of less than one digit may be repeated to fill it
        raise wiring.error(f"the table has more than the {size} bits of this LUT")
    return wiring.look_up([column & (1 << size) - 1], sources)[0]
