"""The Berkeley formats for sums of cubes: BLIF networks, and PLA tables."""

import re
from collections.abc import Iterator
from typing import Final

from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_LATCHES: Final = (".latch", ".mlatch", ".clock", ".start_kiss")
_CELLS: Final = (".subckt", ".gate", ".search")


def read_blif(text: str, limits: Limits) -> NetlistFile:
    wiring = Wiring(limits)
    for line, (keyword, *names), rows in _statements(text):
        wiring.line = line
        if keyword in (".end", ".exdc"):  # don't-cares allow the network as it is
            break
        if keyword in _LATCHES:
            raise wiring.error(f"'{keyword}' makes a latch; an oracle is combinational")
        if keyword in _CELLS:
            raise wiring.error(f"'{keyword}' is not supported; flatten the network to '.names'")
        if keyword == ".names" and names:
            value = _cover(wiring, [wiring.net(name) for name in names[:-1]], rows)
            wiring.line = line
            wiring.drive(names[-1], value)
        elif rows or keyword == ".names":
            raise wiring.error("expected '.names' with its nets, and then its cubes")
        elif keyword == ".conn" and len(names) == 2:
            wiring.drive(names[1], wiring.net(names[0]))
        elif keyword in (".inputs", ".outputs"):
            for name in names:
                (wiring.add_input if keyword == ".inputs" else wiring.add_output)(name)
    return wiring.finish("blif")


def read_pla(text: str, limits: Limits) -> NetlistFile:
    """An output is 1 on the cubes that say so, and 0 on all else, don't-cares included."""
    wiring = Wiring(limits)
    settings: dict[str, list[str]] = {}
    cubes: list[tuple[int, str]] = []
    for _, (keyword, *words), rows in _statements(text):
        if keyword in (".e", ".end"):
            break
        settings[keyword] = words
        cubes += [(line, "".join(row).replace("|", "")) for line, row in rows]
    wiring.line = 0
    (kind, *_) = settings.get(".type") or ["f"]
    if kind not in ("f", "fd", "fr", "fdr", "esop") or ".mv" in settings or ".phase" in settings:
        raise wiring.error("only two-valued tables that list the ones of each output are read")
    input_names = _names(wiring, settings, ".i", ".ilb", limits)
    output_names = _names(wiring, settings, ".o", ".ob", limits)
    inputs = [wiring.add_input(name) for name in input_names]
    terms: list[list[int]] = [[] for _ in output_names]
    for wiring.line, cube in cubes:
        values = cube[len(inputs) :]
        if len(values) != len(terms) or not re.fullmatch(r"[01~-]*", values):
            raise wiring.error(f"expected {len(inputs)} inputs and {len(terms)} outputs")
        term = _cube(wiring, inputs, cube[: len(inputs)])
        for listed, value in zip(terms, values, strict=True):
            listed += [term] * (value == "1")
    wiring.line = 0
    for name, listed in zip(output_names, terms, strict=True):
        wiring.add_output(name)
        wiring.drive(name, wiring.parity_of(listed) if kind == "esop" else wiring.any_of(listed))
    return wiring.finish("pla")


def _names(
    wiring: Wiring, settings: dict[str, list[str]], counted: str, listed: str, limits: Limits
) -> list[str]:
    if not re.fullmatch(r"[0-9]{1,9}", count := " ".join(settings.get(counted, []))):
        raise wiring.error(f"the table needs a line '{counted} N'")
    limits.check_qubits(int(count))
    names = settings.get(listed) or [f"{counted[1]}{place}" for place in range(int(count))]
    if len(names) != int(count):
        raise wiring.error(f"'{listed}' has {len(names)} names, but '{counted}' says {count}")
    return names


def _statements(
    text: str,
) -> Iterator[tuple[int, list[str], list[tuple[int, list[str]]]]]:
    """Each line that starts with a dot, with the rows that follow it."""
    start, head, words = 0, list[str](), list[str]()
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.partition("#")[0].rstrip()
        words += line.removesuffix("\\").split()
        if line.endswith("\\") or not words:
            continue
        if words[0].startswith("."):
            if head:
                yield start, head, rows
            start, head, rows = number, words, []
        else:
            rows.append((number, words))
        words = []
    if head:
        yield start, head, rows


def _cube(wiring: Wiring, inputs: list[int], pattern: str) -> int:
    if len(pattern) != len(inputs) or pattern.strip("01-"):
        raise wiring.error(f"expected a cube of {len(inputs)} of the signs 0, 1 and -")
    signs = zip(inputs, pattern, strict=True)
    return wiring.all_of([literal ^ (sign == "0") for literal, sign in signs if sign != "-"])


def _cover(wiring: Wiring, inputs: list[int], rows: list[tuple[int, list[str]]]) -> int:
    cubes: list[int] = []
    for wiring.line, row in rows:
        if row[-1] not in ("0", "1") or row[-1] != rows[0][1][-1]:
            raise wiring.error("the cubes of one net must all end in 1, or all in 0")
        cubes.append(_cube(wiring, inputs, "".join(row[:-1])))
    return wiring.any_of(cubes) ^ bool(rows and rows[0][1][-1] == "0")
