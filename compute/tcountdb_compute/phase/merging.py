"""Merging T gates that rotate about the same Pauli, across any Clifford gates."""

from typing import Final

from tcountdb_compute.circuit.gates import NONE, Gate, is_clifford, is_t_like, single
from tcountdb_compute.circuit.pauli import Frame, Pauli, anticommute

_GROUP: Final = 64


class Rotations:
    """The T, CS and CCZ gates of a circuit: where each stands, and its axes at the start."""

    def __init__(self, gates: list[Gate], wires: int) -> None:
        self.positions: list[int] = []
        self.axes: list[list[Pauli]] = []
        frame = Frame(wires)
        for position, gate in enumerate(gates):
            kind, a, b, c = gate
            if is_clifford(kind):
                frame.apply(gate)
            else:
                self.positions.append(position)
                self.axes.append([frame.zs[wire] for wire in [a, b, c] if wire != NONE])


class Merged:
    """A circuit in which T gates with one axis, and only commuting rotations between, have merged.

    The earlier gate is dropped and the later becomes Clifford. All other gates stay, so `gates` has
    no new two-qubit gate. It equals the input up to a global phase. For each rotation of the input,
    `axes` has its X bits below its Z bits, and `partners` the one it merged with, or -1.
    """

    def __init__(self, gates: list[Gate], wires: int) -> None:
        self.axes: list[int] = []
        self.partners: list[int] = []
        self._paulis: list[Pauli] = []
        self._reaches: list[Pauli] = []  # the bits that occur in each group of rotations
        result = list(gates)
        frame = Frame(wires)
        positions: list[int] = []
        live: dict[int, list[int]] = {}
        for position, gate in enumerate(gates):
            kind, a, b, c = gate
            if is_clifford(kind):
                frame.apply(gate)
                continue
            for wire in [a, b, c]:
                if wire != NONE:
                    self._append(frame.zs[wire], wires)
                    positions.append(position)
            if not is_t_like(kind):
                continue
            latest = len(positions) - 1
            same_axis = live.setdefault(self.axes[latest], [])
            if not same_axis or not self._commutes_back_to(same_axis[-1]):
                same_axis.append(latest)
                continue
            earlier = same_axis.pop()
            self.partners[earlier], self.partners[latest] = latest, earlier
            power = gates[positions[earlier]][0]
            same_sign = self._paulis[earlier][2] == self._paulis[latest][2]
            result[positions[earlier]] = single(0, a)
            result[position] = single((kind + (power if same_sign else -power)) & 7, a)
            frame.apply(result[position])
        self.gates = [gate for gate in result if gate[0] != 0]

    def _append(self, pauli: Pauli, wires: int) -> None:
        x, z, _sign = self._reaches.pop() if len(self._paulis) % _GROUP else (0, 0, 0)
        self._reaches.append((x | pauli[0], z | pauli[1], 0))
        self._paulis.append(pauli)
        self.axes.append(pauli[0] | (pauli[1] << wires))
        self.partners.append(-1)

    def _commutes_back_to(self, earlier: int) -> bool:
        latest = self._paulis[-1]
        for group in range(len(self._reaches) - 1, earlier // _GROUP - 1, -1):
            x, z, _sign = self._reaches[group]
            if x & latest[1] or z & latest[0]:
                last = min(_GROUP * (group + 1), len(self._paulis)) - 1
                for index in range(last, max(earlier, _GROUP * group - 1), -1):
                    if self.partners[index] < 0 and anticommute(latest, self._paulis[index]):
                        return False
        return True
