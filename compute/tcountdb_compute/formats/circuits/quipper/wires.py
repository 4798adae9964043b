"""Quipper's wires come and go. A circuit has a fixed register, in which each needs a place."""

from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.limits import Limits


class QubitPool:
    """A qubit that is not in use is in |0>, unless it was released `dirty`."""

    def __init__(self, inputs: set[int], limits: Limits) -> None:
        self.count = max(inputs, default=-1) + 1
        limits.check_qubits(self.count)
        self.free = set(range(self.count)) - inputs
        self.dirty: set[int] = set()
        self._limits = limits

    def take(self, wanted: int | None) -> tuple[int, list[Instruction]]:
        """A qubit, the wanted one if it is free, and what puts it in |0>."""
        if wanted is None or (wanted < self.count and wanted not in self.free):
            wanted = self.free.pop() if self.free else self.count
        self._reach(wanted)
        self.free.discard(wanted)
        resets = [Instruction("reset", (wanted,))] if wanted in self.dirty else []
        self.dirty.discard(wanted)
        return wanted, resets

    def release(self, qubit: int, dirty: bool) -> None:
        self.free.add(qubit)
        if dirty:
            self.dirty.add(qubit)

    def swaps_home(self, qubits: dict[int, int]) -> list[Instruction]:
        """What moves each wire from its qubit to the one of its own number."""
        self._reach(max(qubits, default=-1))
        places = dict(qubits)
        holders = {qubit: wire for wire, qubit in qubits.items()}
        swaps: list[Instruction] = []
        for wire in sorted(places):
            if (qubit := places[wire]) != wire:
                swaps.append(Instruction("swap", (wire, qubit)))
                del holders[qubit]
                if (other := holders.pop(wire, None)) is not None:
                    places[other], holders[qubit] = qubit, other
        return swaps

    def _reach(self, qubit: int) -> None:
        if qubit >= self.count:
            self._limits.check_qubits(qubit + 1)
            self.free.update(range(self.count, qubit + 1))
            self.count = qubit + 1
