"""Reversible circuits for arithmetic, built from their definitions."""

from collections.abc import Sequence

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Circuit, Register
from tcountdb_compute.gf2.vectors import ones


def multi_controlled_x(controls: int) -> Circuit:
    """Flip `target` if all of `control` are 1. The `work` qubits start and end in |0>."""
    work = list(range(controls + 1, 2 * controls - 1))
    carriers = [0, *work]
    compute = [(carriers[i], i + 1, work[i]) for i in range(len(work))]
    gates = [*compute, (carriers[-1], controls - 1, controls), *reversed(compute)]
    return _circuit({"control": controls, "target": 1, "work": len(work)}, gates)


def ripple_adder(bits: int) -> Circuit:
    """Add `a` and `cin` to `b`, with the carry into `cout` (Cuccaro, Draper, Kutin and Moulton)."""
    stages = [(i, 1 + bits + i, 1 + i) for i in range(bits)]
    gates: list[tuple[int, ...]] = []
    for carry, b, a in stages:
        gates += [(a, b), (a, carry), (carry, b, a)]
    gates.append((bits, 1 + 2 * bits))
    for carry, b, a in reversed(stages):
        gates += [(carry, b, a), (a, carry), (carry, b)]
    return _circuit({"cin": 1, "a": bits, "b": bits, "cout": 1}, gates)


def field_multiplier(modulus: int) -> Circuit:
    """Add a * b to `c`, as polynomials over GF(2) modulo the one whose bits `modulus` holds."""
    degree = modulus.bit_length() - 1
    # Horner's rule: multiplying c by x turns it by one place and adds its top bit to the taps.
    taps = [tap for tap in ones(modulus) if 0 < tap < degree]

    def wire(power: int, turns: int) -> int:
        return 2 * degree + (power + turns) % degree

    def times_x(turns: int) -> list[tuple[int, ...]]:
        return [(wire(0, turns), wire(tap, turns)) for tap in taps]

    gates = [gate for turns in range(degree - 1) for gate in times_x(turns)]
    for j in reversed(range(degree)):
        gates += [(i, degree + j, wire(i, j)) for i in range(degree)]
        gates += times_x(j - 1) if j else []
    return _circuit({"a": degree, "b": degree, "c": degree}, gates)


def _circuit(registers: dict[str, int], gates: Sequence[tuple[int, ...]]) -> Circuit:
    """Each gate is its controls, then its target."""
    quantum = tuple(Register(name, size) for name, size in registers.items() if size)
    return Circuit(quantum, (), [controlled_x(gate) for gate in gates])
