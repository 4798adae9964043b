"""Random words that stand for parities and Paulis, and an index by them.

The word of a sum is the XOR of its terms' words. Equal words are taken for equal sums, and the
checker would refuse the one coincidence in 2^64.
"""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.circuit.flat import filled

_MULTIPLIER: Final = -7046029254386353131


def scrambled(word: i64) -> i64:
    """A bijection that makes any words look random, and keeps 0."""
    word *= _MULTIPLIER
    word = (word ^ ((word >> 32) & 0xFFFFFFFF)) * _MULTIPLIER
    return word ^ ((word >> 32) & 0xFFFFFFFF)


@final
class HashIndex:
    """From random words other than 0 to numbers, by open addressing. A new word has -1."""

    def __init__(self) -> None:
        self._slots = filled(64)
        self._count: i64 = 0

    def get(self, key: i64) -> i64:
        slot = self._find(key)
        return self._slots[slot + 1] if self._slots[slot] == key else -1

    def swap(self, key: i64, value: i64) -> i64:
        """Set the value of a key, and return the one that it had."""
        slot = self._find(key)
        if self._slots[slot] == key:
            old = self._slots[slot + 1]
            self._slots[slot + 1] = value
            return old
        self._slots[slot], self._slots[slot + 1] = key, value
        self._count += 1
        if 3 * self._count > len(self._slots):
            self._grow()
        return -1

    def _find(self, key: i64) -> i64:
        mask = len(self._slots) - 2
        slot = key & mask
        while self._slots[slot] != key and self._slots[slot] != 0:
            slot = (slot + 2) & mask
        return slot

    def _grow(self) -> None:
        old = self._slots
        self._slots = filled(2 * len(old))
        for index in range(len(old) >> 1):
            if key := old[2 * index]:
                slot = self._find(key)
                self._slots[slot], self._slots[slot + 1] = key, old[2 * index + 1]
