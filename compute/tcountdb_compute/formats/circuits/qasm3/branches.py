"""Branches on measured bits, as copies of their bodies under disjoint conditions."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Final, NamedTuple

from tcountdb_compute.circuit.model import Condition, Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm3.measured import Case, both

_MOST_REGISTER_VALUES: Final = 8


class Branch(NamedTuple):
    cases: list[Case]
    body: list[Instruction]


def guarded(branches: list[Branch], register: range | None) -> Iterator[Instruction]:
    """`register` is the one that the test reads, if it reads one whole and nothing else."""
    copies: list[tuple[Case, list[Instruction], set[int]]] = []
    tested = set(register or ()).union(*(case for branch in branches for case in branch.cases))
    for cases, body in branches:
        written = tested.intersection([clbit for step in body for clbit in step.clbits])
        if register and not written:
            cases = _on_whole_register(cases, register)
        copies += [(case, body, written) for case in cases]
    # A copy that overwrites tested bits must not set off a later one, so it goes last.
    copies.sort(key=lambda copy: (bool(copy[2]), len(copy[2] & copy[0].keys())))
    _check_overwriting([copy for copy in copies if copy[2]])
    for case, body, _ in copies:
        yield from _under(case, body)


def _on_whole_register(cases: list[Case], register: range) -> list[Case]:
    """Only such tests can be written in OpenQASM 2, which is worth a few more copies."""
    if sum(1 << len(register) - len(case) for case in cases) > _MOST_REGISTER_VALUES:
        return cases
    return [
        dict(zip(register, bits, strict=True))
        for case in cases
        for bits in product(*([case[clbit]] if clbit in case else [0, 1] for clbit in register))
    ]


def _check_overwriting(copies: list[tuple[Case, list[Instruction], set[int]]]) -> None:
    stops_itself = any(
        clbit in case for case, body, _ in copies for step in body[:-1] for clbit in step.clbits
    )
    starts_another = any(
        all(later.get(clbit, bit) == bit for clbit, bit in case.items() if clbit not in written)
        for (case, _, written), (later, _, _) in combinations(copies, 2)
    )
    if stops_itself or starts_another:
        raise InputError(
            "an 'if' that measures into its own condition is supported only where nothing in it "
            "follows the measurement; measure into another bit"
        )


def _under(case: Case, body: list[Instruction]) -> Iterator[Instruction]:
    merged: dict[Condition | None, Condition | None] = {None: _condition(case)}
    for step in body:
        if step.condition and step.condition not in merged:
            clbits, value = step.condition
            inner = both(case, [(clbit, value >> i & 1) for i, clbit in enumerate(clbits)])
            merged[step.condition] = None if inner is None else _condition(inner)
        if step.name == "barrier":
            yield step
        elif condition := merged[step.condition]:
            yield step._replace(condition=condition)


def _condition(case: Case) -> Condition:
    clbits = tuple(sorted(case))
    return Condition(clbits, sum(case[clbit] << place for place, clbit in enumerate(clbits)))
