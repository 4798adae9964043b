"""Applying the limits to a Quipper file before any subroutine is expanded."""

from typing import Final

from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.circuits.quipper.syntax import Name, Routine
from tcountdb_compute.limits import Limits

WIRES_PER_GATE: Final = 16  # what a call or a wide gate may span for the cost of one gate


def check_size(main: Routine, subroutines: dict[Name, Routine], limits: Limits) -> None:
    """Also refuses a call of a subroutine that is not defined, or from within itself."""
    _Sizes(subroutines, limits).of(main, 0)


class _Sizes:
    def __init__(self, subroutines: dict[Name, Routine], limits: Limits) -> None:
        self._subroutines = subroutines
        self._limits = limits
        self._known: dict[Name, tuple[int, int] | None] = {}

    def of(self, routine: Routine, depth: int) -> tuple[int, int]:
        """How many statements it runs, and how deep its calls nest."""
        size = height = 0
        for line, statement in zip(routine.lines, routine.statements, strict=True):
            size += statement.kind != "Subroutine"
            if statement.kind == "Subroutine" or size > self._limits.gates:
                with at_line(line):
                    self._limits.check_gates(size)
                    inner, below = self._of_call(statement.name, depth + 1)
                    passed = len(statement.wires + statement.controls) // WIRES_PER_GATE
                    size += max(1, statement.repeats) * max(1, inner, passed)
                    height = max(height, below + 1)
                    self._limits.check_nesting(depth + height)
                    self._limits.check_gates(size)
        return size, height

    def _of_call(self, name: Name, depth: int) -> tuple[int, int]:
        if name not in self._subroutines:
            raise InputError(f"subroutine '{name[0]}' is not defined with this shape")
        if name not in self._known:
            self._limits.check_nesting(depth)
            self._known[name] = None
            self._known[name] = self.of(self._subroutines[name], depth)
        if (known := self._known[name]) is None:
            raise InputError(f"subroutine '{name[0]}' calls itself")
        return known
