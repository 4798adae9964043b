"""CX networks that bring given parities onto wires."""

from typing import final

from tcountdb_compute.circuit.gates import CX, Gate, pair
from tcountdb_compute.gf2.vectors import lowest, transpose, weight


@final
class ParityNetwork:
    """Greedy synthesis after Vandaele, Martiel and Goubault de Brugiere.

    The parities are held in terms of what the wires carry now. The lightest is gathered first,
    along the spanning tree that leaves the others lightest.
    """

    def __init__(self, parities: list[int], wires: int) -> None:
        self._columns = transpose(parities, wires)
        self._fixed = [False] * wires

    def lightest(self, rows: int) -> int:
        """The row of least weight among those in a mask."""
        digits: list[int] = []  # of every row's weight, in binary
        for column in self._columns:
            carry = column & rows
            place = 0
            while carry:
                if place == len(digits):
                    digits.append(0)
                digits[place], carry = digits[place] ^ carry, digits[place] & carry
                place += 1
        for digit in digits[::-1]:
            rows = rows & ~digit or rows
        return lowest(rows)

    def gather(self, row: int, gates: list[Gate], home: int = -1) -> int:
        """Append the gates that put a parity on one wire, forget it, and return the wire.

        That wire is `home`, if the parity holds it and it is free.
        """
        columns = self._columns
        mask = 1 << row
        support = [wire for wire, column in enumerate(columns) if column & mask]
        # CX from c to t adds column t to column c, which takes c out of this parity.
        weights = [weight(columns[wire]) for wire in support]
        costs: list[tuple[int, int, int]] = []
        for index, first in enumerate(support):
            for place in range(index):
                second = support[place]
                distance = weight(columns[first] ^ columns[second])
                if not self._fixed[second]:
                    costs.append((distance - weights[index], first, second))
                if not self._fixed[first]:
                    costs.append((distance - weights[place], second, first))
        left = set(support)
        if home not in left or self._fixed[home]:
            home = -1
        for _cost, control, target in sorted(costs):
            if control != home and control in left and target in left:
                columns[control] ^= columns[target]
                gates.append(pair(CX, control, target))
                left.remove(control)
        wire = left.pop()
        columns[wire] ^= mask
        return wire

    def gather_together(self, rows: list[int], gates: list[Gate]) -> list[int]:
        """Put independent parities on wires at one time, forget them, and return the wires."""
        wires: list[int] = []
        for row in rows:
            wires.append(self.gather(row, gates))
            self._fixed[wires[-1]] = True
        for wire in wires:
            self._fixed[wire] = False
        return wires

    def settle(self, first_row: int, count: int, gates: list[Gate]) -> list[int]:
        """Put independent parities on wires all at once, and return the wire of each.

        Parity number i goes to wire i where that costs nothing.
        """
        places = [0] * count
        pending = ((1 << count) - 1) << first_row
        while pending:
            row = self.lightest(pending)
            pending ^= 1 << row
            places[row - first_row] = self.gather(row, gates, row - first_row)
            self._fixed[places[row - first_row]] = True
        return places


def move_home(places: list[int]) -> list[Gate]:
    """Bring the qubit on wire `places[q]` to wire q. All other wires hold |0>."""
    gates: list[Gate] = []
    places = list(places)
    owners = {place: qubit for qubit, place in enumerate(places)}
    waiting = [qubit for qubit, place in enumerate(places) if place != qubit]
    while waiting:
        # A move onto an empty wire takes two gates, a swap three.
        qubit = ([other for other in waiting if other not in owners] or waiting)[0]
        place = places[qubit]
        gates += [pair(CX, place, qubit), pair(CX, qubit, place)]
        del owners[place]
        if qubit in owners:
            gates.append(pair(CX, place, qubit))
            owners[place] = owners[qubit]
            places[owners[qubit]] = place
        owners[qubit] = places[qubit] = qubit
        waiting = [other for other in waiting if places[other] != other]
    return gates
