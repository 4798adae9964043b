"""What a call of an OpenQASM gate expands to, from the sizes of its parts and its modifiers."""

from typing import Final, NamedTuple

from tcountdb_compute.circuit.sizes import least_gates

_FIXED: Final = frozenset("y sx sxdg cy ch swap csx ccx cswap mcx".split())
_PHASES: Final = frozenset("s sdg t tdg sx sxdg p phase u1 u2 u3 u U gphase cp cs csdg".split())
_BEYOND_ANY_LIMIT: Final = 2**64


class Size(NamedTuple):
    """Of the gates, `phases` grow with the square of their controls, and `controlled` have some."""

    gates: int = 0
    phases: int = 0
    controlled: int = 0
    nesting: int = 0

    def plus(self, other: "Size") -> "Size":
        return Size(
            self.gates + other.gates,
            self.phases + other.phases,
            self.controlled + other.controlled,
            max(self.nesting, other.nesting),
        )

    def times(self, count: int) -> "Size":
        """Doing nothing takes time too, so it counts as one gate."""
        counts = (max(1, self.gates), self.phases, self.controlled)
        gates, phases, controlled = (min(count * each, _BEYOND_ANY_LIMIT) for each in counts)
        return Size(gates, phases, controlled, self.nesting)

    def as_definition(self) -> "Size":
        return self.times(1)._replace(nesting=self.nesting + 1)

    def under_controls(self, count: int) -> "Size":
        """A little below what Qiskit's constructions make.

        They first break up whatever a definition already controls, so a chain of definitions that
        each add one control grows about ninefold a level.
        """
        extra = max(0, count - 2)
        gates = (self.gates + 6 * self.controlled) * max(1, 4 * extra) + 2 * self.phases * extra**2
        return Size(gates, self.phases, gates, self.nesting)

    def to_power(self, exponent: int | None, qubits: int) -> "Size":
        if exponent is not None and is_repeated(self.gates, exponent, qubits):
            return self.times(abs(exponent))
        return Size(synthesised_gates(qubits), nesting=self.nesting)


def built_in_size(name: str, qubits: int) -> Size:
    return Size(least_gates(name, qubits) if name in _FIXED else 1, int(name in _PHASES))


def synthesised_gates(qubits: int) -> int:
    """Roughly what it takes to build a gate from its matrix."""
    return 1 << 2 * qubits if qubits > 2 else 1


def is_repeated(gates: int, exponent: int, qubits: int) -> bool:
    """Whether a whole power is shorter as copies of the gate than from its matrix."""
    return qubits > 2 and abs(exponent) * gates < synthesised_gates(qubits)
