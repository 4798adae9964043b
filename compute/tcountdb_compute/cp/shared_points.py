"""An index of slots by value, from which two slots of equal value are drawn in constant time."""

from typing import final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import zeros


@final
class SharedPoints:
    """Slots of one value form a ring. A chained hash table leads to one slot of each ring."""

    def __init__(self, slots: i64) -> None:
        self._shift: i64 = 58
        while i64(1) << (64 - self._shift) < 16 * slots:
            self._shift -= 1
        self._heads = zeros(i64(1) << (64 - self._shift))  # a slot + 1, or 0
        self.values = zeros(slots)
        self.following = zeros(slots)  # in the ring
        self._preceding = zeros(slots)
        self._chain = zeros(slots)  # the next ring of the bucket, or -1 for a slot that leads none
        self.shared = zeros(slots)  # the slots that are not alone in their ring
        self.shared_count: i64 = 0
        self._places = zeros(slots)

    def _bucket(self, value: i64) -> i64:
        return ((value * -7046029254386353131) >> self._shift) & (len(self._heads) - 1)

    def insert(self, slot: i64, value: i64) -> bool:
        """True if other slots have this value."""
        self.values[slot] = value
        bucket = self._bucket(value)
        leader = self._heads[bucket] - 1
        while leader >= 0 and self.values[leader] != value:
            leader = self._chain[leader] - 1
        if leader < 0:
            self._chain[slot] = self._heads[bucket]
            self._heads[bucket] = slot + 1
            self.following[slot] = slot
            return False
        after = self.following[leader]
        if after == leader:
            self._share(leader)
        self._share(slot)
        self._chain[slot] = -1
        self.following[leader] = self._preceding[after] = slot
        self.following[slot], self._preceding[slot] = after, leader
        return True

    def remove(self, slot: i64) -> None:
        after = self.following[slot]
        successor = self._chain[slot]
        leads = successor >= 0
        if after != slot:
            before = self._preceding[slot]
            self.following[before], self._preceding[after] = after, before
            self._unshare(slot)
            if after == before:
                self._unshare(after)
            if leads:
                self._chain[after] = successor
                successor = after + 1
        if leads:
            bucket = self._bucket(self.values[slot])
            earlier = self._heads[bucket] - 1
            if earlier == slot:
                self._heads[bucket] = successor
                return
            while self._chain[earlier] - 1 != slot:
                earlier = self._chain[earlier] - 1
            self._chain[earlier] = successor

    def partner(self, slot: i64, distance: i64) -> i64:
        """Another slot of a shared slot's ring."""
        other = self.following[slot]
        for _step in range(distance):
            other = self.following[other]
            if other == slot:
                other = self.following[other]
        return other

    def _share(self, slot: i64) -> None:
        self._places[slot] = self.shared_count
        self.shared[self.shared_count] = slot
        self.shared_count += 1

    def _unshare(self, slot: i64) -> None:
        self.shared_count -= 1
        last = self.shared[self.shared_count]
        self.shared[self._places[slot]] = last
        self._places[last] = self._places[slot]
