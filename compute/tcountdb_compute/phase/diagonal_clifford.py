"""The Clifford that remains when phase polynomials with one signature tensor are subtracted."""

from typing import Final, final

from tcountdb_compute.circuit.gates import CX, CZ, Gate, pair, single
from tcountdb_compute.gf2.vectors import ones, weight

_MOST_TRIED: Final = 24


@final
class DiagonalClifford:
    """A sum of weighted parities, of which only the terms of degree one and two are tracked.

    It is valid once the odd-weighted parities added have the zero tensor.
    """

    def __init__(self, wires: int) -> None:
        self._linear = [0] * wires  # modulo 8
        # Two-bit counters: the weight of the parities that hold both wires, modulo 4.
        self._low = [0] * wires
        self._edges = [0] * wires

    def add(self, amount: int, parity: int) -> None:
        for wire in ones(parity):
            others = parity ^ (1 << wire)
            self._linear[wire] = (self._linear[wire] + amount) & 7
            if amount & 1:
                self._edges[wire] ^= self._low[wire] & others
                self._low[wire] ^= others
            if amount & 2:
                self._edges[wire] ^= others

    def add_cz(self, first: int, second: int) -> None:
        self._edges[first] ^= 1 << second
        self._edges[second] ^= 1 << first

    def edge_count(self) -> int:
        return sum([weight(row) for row in self._edges]) // 2

    def saving(self, parity: int) -> int:
        """How many CZ gates an S on this parity would take away."""
        support = ones(parity)
        present = sum([weight(self._edges[wire] & parity) for wire in support])
        return present - len(support) * (len(support) - 1) // 2

    def gates(self, condition: int = 0) -> list[Gate]:
        """A circuit, with `condition` added to the kind of each diagonal gate. Spends the object.

        Wires with nearly the same neighbours share their CZ gates between two CX gates.
        """
        frame: list[Gate] = []
        busy = [wire for wire, row in enumerate(self._edges) if row]
        improved = True
        while improved:
            improved = False
            for control in busy:
                target = self._best_target(control)
                if target >= 0:
                    self._conjugate(control, target)
                    frame.append(pair(CX, control, target))
                    improved = True
        gates = [single(k | condition, wire) for wire, k in enumerate(self._linear) if k]
        for wire in busy:
            later = [other for other in ones(self._edges[wire]) if other > wire]
            gates += [pair(CZ | condition, wire, other) for other in later]
        return frame + gates + frame[::-1]

    def _row(self, wire: int) -> int:
        """A row of the symmetric matrix that has the S gates on its diagonal."""
        return self._edges[wire] | (((self._linear[wire] >> 1) & 1) << wire)

    def _best_target(self, control: int) -> int:
        """A wire whose CX from `control` saves most CZ gates, if more than the two it costs.

        It must share most neighbours, so only those of a few of them are tried.
        """
        row = self._edges[control]
        best, fewest = -1, weight(row) - 2
        if fewest > 0:
            neighbours = ones(row)
            a, b, c = [self._row(neighbours[len(neighbours) * third // 3]) for third in range(3)]
            for target in ones((a & b | a & c | b & c) & ~(1 << control))[:_MOST_TRIED]:
                count = weight((row ^ self._row(target)) & ~(1 << control))
                if count < fewest:
                    best, fewest = target, count
        return best

    def _conjugate(self, control: int, target: int) -> None:
        """Rewrite the operator for wires on which the control has been added to the target."""
        mask = 1 << control
        added = self._row(target) & ~mask
        joined = 4 if self._edges[target] & mask else 0
        self._linear[control] = (self._linear[control] + self._linear[target] + joined) & 7
        self._edges[control] ^= added
        for wire in ones(added):
            self._edges[wire] ^= mask
