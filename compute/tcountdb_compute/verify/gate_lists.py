"""What the checker asks of each gate of a list."""

from typing import Final

from tcountdb_compute.circuit.gates import CCZ, CS, CSDG, CX, CZ, KEPT, NONE, Gate, H, X
from tcountdb_compute.errors import CheckError

_WIRE_COUNTS: Final = {
    **dict.fromkeys(range(1, 8), 1),
    H: 1,
    X: 1,
    CX: 2,
    CZ: 2,
    CS: 2,
    CSDG: 2,
    CCZ: 3,
}


def reordered(gates: list[Gate], order: list[int], kept: list[tuple[int, ...]]) -> list[Gate]:
    """The gates in another order that keeps it on each wire, and among the kept instructions."""
    if sorted(order) != list(range(len(gates))):
        raise CheckError("a step does not use each gate once")
    latest: dict[int, int] = {}
    for position in order:
        kind, a, b, c = gates[position]
        wires = [a, b, c]
        if kind == KEPT:
            # They all share the wire -2, which stands for the classical bits.
            wires = [-2, *kept[a]]
        for wire in wires:
            if wire != NONE and latest.get(wire, -1) > position:
                raise CheckError("a step moves a gate past another on the same wire")
            latest[wire] = position
    return [gates[position] for position in order]


def require_unitary(gates: list[Gate], qubits: int) -> None:
    for gate in gates:
        require_wires(gate)
        if max(gate[1], max(gate[2], gate[3])) >= qubits:
            raise CheckError("a gate outside the blocks touches an ancilla")


def require_wires(gate: Gate) -> None:
    kind, a, b, c = gate
    count = _WIRE_COUNTS.get(kind, 0)
    second_fits = b >= 0 and b != a if count >= 2 else b == NONE
    third_fits = c >= 0 and c != a and c != b if count == 3 else c == NONE
    if count == 0 or a < 0 or not second_fits or not third_fits:
        raise CheckError(f"{gate} is not a Clifford+T gate")
