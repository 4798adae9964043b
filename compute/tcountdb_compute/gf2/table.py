"""A hash table from random 64-bit keys to words, emptied in constant time."""

from typing import final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros


@final
class KeyTable:
    """Open addressing. A slot is three words: the generation that wrote it, key and value."""

    def __init__(self) -> None:
        self._slots = zeros(0)
        self._mask: i64 = 0
        self._generation: i64 = 0

    def reset(self, entries: i64) -> None:
        """Empty the table and make room for this many keys."""
        size: i64 = 16
        while size < 2 * entries:
            size <<= 1
        if 3 * size > len(self._slots):
            self._slots = zeros(3 * size)
        self._mask = size - 1
        self._generation += 1

    def _find(self, key: i64) -> i64:
        slot = key & self._mask
        while self._slots[3 * slot] == self._generation and self._slots[3 * slot + 1] != key:
            slot = (slot + 1) & self._mask
        return 3 * slot

    def get(self, key: i64) -> i64:
        """The value of a key, or 0."""
        start = self._find(key)
        return self._slots[start + 2] if self._slots[start] == self._generation else 0

    def add(self, key: i64, amount: i64) -> i64:
        """Raise the value of a key, and return it."""
        start = self._find(key)
        if self._slots[start] == self._generation:
            amount += self._slots[start + 2]
        self._slots[start] = self._generation
        self._slots[start + 1] = key
        self._slots[start + 2] = amount
        return amount
