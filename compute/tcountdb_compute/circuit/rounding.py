"""Angles that a file gives to fewer digits than it takes to call them exact."""

import math
from dataclasses import replace
from typing import Final

from tcountdb_compute.circuit.library import STANDARD, eighth_turns
from tcountdb_compute.circuit.lowering import exact_body
from tcountdb_compute.circuit.model import Circuit, Instruction
from tcountdb_compute.errors import InputError

_STEP: Final = math.pi / 4
_SUSPICIOUS: Final = 1e-3  # what is left of pi/4 or pi/2 at three digits


def rounded(circuit: Circuit, tolerance: float, warnings: list[str]) -> Circuit:
    """With each angle that lies within the tolerance of a multiple of pi/4 set to that multiple."""
    if not 0 <= tolerance < _STEP / 2:
        raise InputError(f"the angle tolerance must be 0 or more, and below pi/8, not {tolerance}")
    if not tolerance:
        return circuit
    instructions = [_rounded(instruction, tolerance) for instruction in circuit.instructions]
    changes = [
        abs(old - new)
        for before, after in zip(circuit.instructions, instructions, strict=True)
        for old, new in zip(before.params, after.params, strict=True)
        if old != new
    ]
    if changes:
        warnings.append(
            f"angles rounded to multiples of pi/4: {len(changes)}, by {sum(changes):.2g} in all; "
            "the result equals the rounded circuit"
        )
    return replace(circuit, instructions=instructions)


def advice_on(rotations: list[Instruction]) -> str:
    """How to have rotations counted that look like Clifford+T gates, if there are any.

    An angle near zero is no such sign: Fourier transforms and Trotter steps are full of them.
    """
    gaps = [
        gap
        for rotation in set(rotations)
        for angle in rotation.params
        if abs(angle) > _SUSPICIOUS and 0 < (gap := _gap(angle)) <= _SUSPICIOUS
        if exact_body(*_rounded(rotation, _SUSPICIOUS)[:3:2]) is not None
    ]
    if not gaps:
        return ""
    enough = 10.0 ** math.ceil(math.log10(max(gaps)))
    return (
        f"some angles are within {max(gaps):.1e} of a multiple of pi/4; "
        f"--angle-tolerance {enough:.0e} would round them to it"
    )


def _rounded(instruction: Instruction, tolerance: float) -> Instruction:
    if not instruction.params or instruction.name not in STANDARD:
        return instruction
    angles = (
        round(angle / _STEP) * _STEP if 0 < _gap(angle) <= tolerance else angle
        for angle in instruction.params
    )
    return instruction._replace(params=tuple(angles))


def _gap(angle: float) -> float:
    return 0.0 if eighth_turns(angle) is not None else abs(math.remainder(angle, _STEP))
