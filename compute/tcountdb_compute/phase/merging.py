"""Merging T gates that rotate about the same Pauli, across any Clifford gates."""

from tcountdb_compute.circuit.gates import Gate, is_t_like, single
from tcountdb_compute.circuit.pauli import Frame, Pauli, anticommute


class Rotations:
    """The T gates of a circuit: where each stands, and its axis as read at the circuit's start."""

    def __init__(self, gates: list[Gate], wires: int) -> None:
        self.positions: list[int] = []
        self.axes: list[Pauli] = []
        frame = Frame(wires)
        for position, gate in enumerate(gates):
            kind, wire, _b, _c = gate
            if is_t_like(kind):
                self.positions.append(position)
                self.axes.append(frame.zs[wire])
            else:
                frame.apply(gate)


def merge_rotations(gates: list[Gate], wires: int) -> list[Gate]:
    """Combine every two T gates with one axis that only commuting rotations separate.

    The earlier gate is dropped and the later becomes Clifford. All other gates stay, so the result
    has no new two-qubit gate. It equals the input up to a global phase.
    """
    result = list(gates)
    frame = Frame(wires)
    axes: list[Pauli] = []
    positions: list[int] = []  # -1 once merged
    live: dict[tuple[int, int], list[int]] = {}
    for position, gate in enumerate(gates):
        kind, wire, _b, _c = gate
        if not is_t_like(kind):
            frame.apply(gate)
            continue
        axis = frame.zs[wire]
        same_axis = live.setdefault((axis[0], axis[1]), [])
        if same_axis and _commutes_back_to(same_axis[-1], axis, axes, positions):
            earlier = same_axis.pop()
            power = gates[positions[earlier]][0]
            merged = (kind + (power if axes[earlier][2] == axis[2] else -power)) & 7
            result[positions[earlier]] = single(0, wire)
            result[position] = single(merged, wire)
            frame.apply(single(merged, wire))
            positions[earlier] = -1
        else:
            same_axis.append(len(axes))
            axes.append(axis)
            positions.append(position)
    return [gate for gate in result if gate[0] != 0]


def _commutes_back_to(earlier: int, axis: Pauli, axes: list[Pauli], positions: list[int]) -> bool:
    for index in range(len(axes) - 1, earlier, -1):
        if positions[index] >= 0 and anticommute(axis, axes[index]):
            return False
    return True
