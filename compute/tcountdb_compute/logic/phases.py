"""The phases of a cell: one layer of T gates between Hadamards on clean output wires.

The layer must give (-1)^(y.f(x)). It may leave any phase of x that diagonal Clifford gates can take
off afterwards, when the outputs hold f(x). Those are the don't-cares of clean ancillas.
"""

from itertools import combinations
from typing import final

from tcountdb_compute.circuit.gates import CZ, NONE, Gate, S, pair, single
from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import ones, weight
from tcountdb_compute.logic.quadratic import Function

Phase = dict[int, int]  # the coefficient of each monomial in the exponent of exp(i pi/4)


def add_phase(total: Phase, phase: Phase, times: int) -> None:
    for monomial, coefficient in phase.items():
        total[monomial] = (total.get(monomial, 0) + times * coefficient) & 7


def phase_of_sum(monomials: list[int], amount: int) -> Phase:
    """`amount` times the XOR of the monomials."""
    phase: Phase = {}
    for size in (1, 2, 3):
        coefficient = amount * (-2) ** (size - 1) & 7
        for chosen in combinations(monomials if coefficient else [], size):
            monomial = 0
            for each in chosen:
                monomial |= each
            phase[monomial] = (phase.get(monomial, 0) + coefficient) & 7
    return phase


def phase_of_parity(parity: int) -> Phase:
    return phase_of_sum([1 << wire for wire in ones(parity)], 1)


@final
class CellPhases:
    """The wires are the inputs and then the outputs. `repairs` are the gates that may follow.

    A phase's signature says which of its monomials Clifford gates cannot supply. Monomials of
    degree four are among them: no T gate supplies those either, so repairs must cancel them.
    """

    def __init__(self, function: Function) -> None:
        self.function = function
        self.monomials: list[int] = []  # of each bit of a signature
        self._bits: dict[int, int] = {}
        self.wanted: Phase = {}
        self.repairs: list[Gate] = []
        for wire in range(function.inputs, function.qubits):
            self.wanted.update({monomial | 1 << wire: 4 for monomial in self._held_by(wire)})
            self.repairs += [single(S, wire)] + [pair(CZ, other, wire) for other in range(wire)]
        self._repairable = Span()
        for place, gate in enumerate(self.repairs):
            self._repairable.add(self.signature(self.phase_of_repair(gate)), 1 << place)

    def phase_of_repair(self, gate: Gate) -> Phase:
        _, first, second, _ = gate
        if second == NONE:
            return phase_of_sum(self._held_by(first), S)
        return phase_of_sum([a | b for a in self._held_by(first) for b in self._held_by(second)], 4)

    def can_occur(self, monomial: int) -> bool:
        return not any(monomial & zero == zero for zero in self.function.zeros)

    def signature(self, phase: Phase) -> int:
        signature = 0
        for monomial, coefficient in phase.items():
            if coefficient >> min(weight(monomial) - 1, 2) & 1 and self.can_occur(monomial):
                if monomial not in self._bits:
                    self._bits[monomial] = 1 << len(self.monomials)
                    self.monomials.append(monomial)
                signature |= self._bits[monomial]
        return signature

    def beyond_repair(self, phase: Phase) -> int:
        """A linear image of the signature, which is zero just if repairs can supply the phase."""
        return self._repairable.reduce(self.signature(phase))

    def shortfall(self, parities: list[int]) -> Phase:
        """What is still wanted after a T gate on each."""
        phase = dict(self.wanted)
        for parity in parities:
            add_phase(phase, phase_of_parity(parity), -1)
        return phase

    def repairs_for(self, phase: Phase) -> list[Gate]:
        chosen = self._repairable.label_of(self.signature(phase))
        return [self.repairs[place] for place in ones(chosen)]

    def _held_by(self, wire: int) -> list[int]:
        inputs = self.function.inputs
        return [1 << wire] if wire < inputs else list(self.function.outputs[wire - inputs])
