"""Bristol Fashion, and the older Bristol format with its header of two lines."""

import io
import re
from itertools import islice
from typing import Final

from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_ARITIES: Final = {"XOR": 2, "AND": 2, "MAND": 2, "INV": 1, "NOT": 1, "EQ": 1, "EQW": 1}
_NUMBERS: Final = re.compile(r"(?:[0-9]{1,18} )*")


def read_bristol(text: str, limits: Limits) -> NetlistFile:
    """The inputs are the first wires and the outputs the last. Each is named by its number."""
    wiring = Wiring(limits)
    lines = enumerate((line.partition("#")[0].split() for line in io.StringIO(text)), 1)
    filled = ((number, words) for number, words in lines if words)
    rows = list(islice(filled, 3))
    header: list[list[int]] = []
    for wiring.line, words in rows:
        if not words[-1].isalpha():
            header.append(_numbers(wiring, words))
    match header:
        case [[gates, wires], [groups, *inputs], [output_groups, *outputs]] if (
            len(inputs) == groups and len(outputs) == output_groups
        ):
            input_count, output_count = sum(inputs), sum(outputs)
        case [[gates, wires], [first, second, output_count]]:
            input_count = first + second
        case _:
            raise wiring.error("expected the counts of gates and wires, of inputs and of outputs")
    limits.check_qubits(input_count + output_count)
    limits.check_gates(gates)
    rows += filled
    if gates != len(rows) - len(header):
        raise wiring.error(f"the header counts {gates} gates, but {len(rows) - len(header)} follow")
    for wire in range(input_count):
        wiring.add_input(str(wire))
    for wire in range(wires - output_count, wires):
        wiring.add_output(str(wire))
    for wiring.line, words in rows[len(header) :]:
        _add_gate(wiring, words[-1].upper(), _numbers(wiring, words[:-1]))
    return wiring.finish("bristol")


def _numbers(wiring: Wiring, words: list[str]) -> list[int]:
    if not _NUMBERS.fullmatch(" ".join([*words, ""])):
        raise wiring.error("expected whole numbers")
    return list(map(int, words))


def _add_gate(wiring: Wiring, kind: str, numbers: list[int]) -> None:
    if kind not in _ARITIES:
        raise wiring.error(f"unknown gate '{kind}'; the gates are {', '.join(_ARITIES)}")
    count = numbers[1] if kind == "MAND" and len(numbers) > 1 else 1
    reads = _ARITIES[kind] * count
    if numbers[:2] != [reads, count] or len(numbers) != 2 + reads + count:
        raise wiring.error(f"wrong number of wires for {kind}")
    if kind == "EQ":
        if numbers[2] > 1:
            raise wiring.error("the constant of EQ must be 0 or 1")
        wiring.drive(str(numbers[3]), numbers[2])
        return
    sources = [wiring.net(str(wire)) for wire in numbers[2 : 2 + reads]]
    for place, wire in enumerate(numbers[2 + reads :]):
        if kind == "XOR":
            value = wiring.differ(*sources)
        elif kind in ("AND", "MAND"):
            value = wiring.both(sources[place], sources[count + place])
        else:
            value = sources[0] ^ (kind != "EQW")
        wiring.drive(str(wire), value)
