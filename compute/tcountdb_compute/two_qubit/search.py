"""Best-first search for a short word, guided by the minor bound and ending in the table."""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.gf2.words import lowest_one
from tcountdb_compute.two_qubit.classes import Packed
from tcountdb_compute.two_qubit.orthogonal import Orthogonal
from tcountdb_compute.two_qubit.steps import numbered_step
from tcountdb_compute.two_qubit.table import Table
from tcountdb_compute.two_qubit.wide import WideStack

# Leaves room for detours below the limit of WideStack.
MAX_EXPONENT: Final = 96


@final
class _Trail:
    """The matrices along the path to one node. Moving to another keeps what the two share."""

    def __init__(self, root: Orthogonal) -> None:
        self.stack = WideStack(root)
        self.nodes = [0]

    def move_to(self, node: int, depth: int, links: list[int]) -> None:
        missing: list[int] = []
        while depth >= len(self.nodes) or self.nodes[depth] != node:
            missing.append(node)
            node, depth = links[node] >> 20, depth - 1
        del self.nodes[depth + 1 :]
        while missing:
            node = missing.pop()
            self.stack.push(len(self.nodes) - 1, numbered_step(links[node] & 15))
            self.nodes.append(node)


@final
class Search:
    """Takes nodes in order of `past_weight` * steps taken + `future_weight` * estimate.

    The estimate is the T-count for a class of the table, and otherwise the minor bound, raised past
    the table. A step changes it by exactly one. So with equal weights this is A*, the first word
    found is optimal, and until then `lower_bound` rises. Words must be shorter than `limit`.
    """

    def __init__(
        self, root: Orthogonal, table: Table, limit: int, past_weight: int, future_weight: int
    ) -> None:
        self.word: list[int] | None = None
        self.expanded = 0
        self._table = table
        self.limit = limit
        self._past_weight = past_weight
        self._future_weight = future_weight
        self._here, self._there = _Trail(root), _Trail(root)
        self._query = Packed()
        self._links = [0]  # of each node: its parent, its depth in 16 bits, its step's number in 4
        self._seen: dict[int, int] = {}
        # By priority, the children yet to be taken: their parent, estimate and a mask of steps.
        self._queues: dict[int, list[int]] = {}
        self.lower_bound = int(self._estimate(0))
        self._visit(0, 0, self.lower_bound)

    def run(self, nodes: int) -> bool:
        """Expand up to this many more nodes. True if a word was found or none is left."""
        end = self.expanded + nodes
        while self.word is None and self.lower_bound < self.limit and self._queues:
            if self.expanded >= end:
                return False
            self._take()
        if self.word is None and self._past_weight == self._future_weight:
            self.lower_bound = self.limit
        return True

    def _take(self) -> None:
        priority = min(self._queues)
        queue = self._queues[priority]
        entry = queue.pop()
        parent, estimate, number = entry >> 32, (entry >> 16) & 0xFFFF, int(lowest_one(entry))
        if entry & (entry - 1) & 0xFFFF:
            queue.append(entry & (entry - 1))
        elif not queue:
            del self._queues[priority]
        depth = self._depth(parent) + 1
        if self._past_weight == self._future_weight:
            self.lower_bound = depth + estimate
        self._here.move_to(parent, depth - 1, self._links)
        self._here.stack.push(depth - 1, numbered_step(number))
        node = len(self._links)
        if self._is_new(node, depth):
            self._links.append((parent << 20) | (depth << 4) | number)
            self._here.nodes.append(node)
            self._visit(node, depth, estimate)

    def _depth(self, node: int) -> int:
        return (self._links[node] >> 4) & 0xFFFF

    def _is_new(self, node: int, depth: int) -> bool:
        """The hash only names an earlier node. Its matrix is rebuilt and compared."""
        earlier = self._seen.setdefault(int(self._here.stack.row_hash(depth)), node)
        if earlier == node:
            return True
        self._there.move_to(earlier, self._depth(earlier), self._links)
        return not self._here.stack.same_rows(depth, self._there.stack, self._depth(earlier))

    def _visit(self, node: int, depth: int, estimate: int) -> None:
        if depth + estimate >= self.limit:
            return
        if estimate <= self._table.depth:
            self._estimate(depth)
            steps = [int(numbered_step(self._links[each] & 15)) for each in self._here.nodes[1:]]
            self.word = steps + self._table.found_word()
            return
        self.expanded += 1
        nearer = further = 0
        for number in range(1, 16):
            if number != self._links[node] & 15:
                self._here.stack.push(depth, numbered_step(number))
                if self._estimate(depth + 1) < estimate:
                    nearer |= 1 << number
                else:
                    further |= 1 << number
        self._enqueue(node, depth + 1, estimate - 1, nearer)
        self._enqueue(node, depth + 1, estimate + 1, further)

    def _enqueue(self, parent: int, depth: int, estimate: int, steps: int) -> None:
        if steps and depth + estimate < self.limit:
            priority = self._past_weight * depth + self._future_weight * estimate
            self._queues.setdefault(priority, []).append((parent << 32) | (estimate << 16) | steps)

    def _estimate(self, slot: i64) -> i64:
        """The minor bound has the parity of the T-count, so only every other layer can hold it."""
        bound = self._here.stack.minor_bound(slot)
        deepest = self._table.depth
        if bound > deepest:
            return bound
        self._here.stack.pack(slot, self._query)
        count = self._table.find(self._query, bound, 2)
        return count if count >= 0 else deepest + 2 - ((deepest - bound) & 1)
