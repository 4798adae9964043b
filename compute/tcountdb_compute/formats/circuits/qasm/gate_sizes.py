"""What a call of an OpenQASM gate expands to, from the sizes of its parts."""

from typing import Final, NamedTuple

from tcountdb_compute.circuit.sizes import least_gates

_FIXED: Final = frozenset("y sx sxdg cy ch swap csx ccx cswap mcx".split())
_BEYOND_ANY_LIMIT: Final = 2**64
_BITS_PER_GATE: Final = 16  # what a barrier or a condition may span for the memory of one gate


class Size(NamedTuple):
    gates: int = 0
    nesting: int = 0

    def plus(self, other: "Size") -> "Size":
        return Size(self.gates + other.gates, max(self.nesting, other.nesting))

    def times(self, count: int) -> "Size":
        """Doing nothing takes time too, so it counts as one gate."""
        return Size(min(count * max(1, self.gates), _BEYOND_ANY_LIMIT), self.nesting)

    def as_definition(self) -> "Size":
        return self.times(1)._replace(nesting=self.nesting + 1)


def built_in_size(name: str, qubits: int) -> Size:
    return Size(least_gates(name, qubits) if name in _FIXED else 1)


def spanning(bits: int) -> int:
    """The gates that a barrier counts as, or each gate under a condition."""
    return max(1, bits // _BITS_PER_GATE)
