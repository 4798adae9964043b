"""Greedy descent by TOHPE and FastTODD moves, at any width."""

from typing import Final, final

from librt.time import time
from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.table import KeyTable
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.moments import Moments
from tcountdb_compute.waring.points import Points
from tcountdb_compute.waring.screen import Screen

_TRIAL: Final = 0
_CHOSEN: Final = 1


@final
class Descent:
    """Removes points by TOHPE and TODD moves, and drifts on moves that keep their number.

    The points, `random.state`, `scanned` and `fruitless` are the whole state, so a descent that ran
    out of work can go on in another process. Work is an estimate of time that reads no clock: the
    same seed and allowances give the same moves on any machine.
    """

    def __init__(self, capacity: i64, width: i64, seed: i64) -> None:
        self.points = Points(capacity, width)
        self.random = Random(seed)
        self.scanned: i64 = 0  # points, in scan order, whose shifts are known to gain nothing
        self.fruitless: i64 = 0  # shifts tried since the last gain
        self.enough: i64 = 0  # a count at which to stop
        self.use_todd = True
        self.patience: i64 = 0  # how many times over to try every shift while drifting
        self.drift_interval: i64 = 1  # points to scan between two drifting moves
        self.tohpe_samples: i64 = 1  # selections compared in a TOHPE step
        self.todd_samples: i64 = 1  # gaining shifts compared in a TODD step
        self._moments = Moments(self.points)
        self._screen = Screen(self._moments)
        self._work = 50_000 + capacity * (capacity // 16 + width * width // 8)  # for the buffers
        size = self.points.capacity
        self._generators = BitMatrix(size + width, size)  # the kernel, then a shift's own solutions
        self._kernel_size: i64 = 0
        self._selections = BitMatrix(2, size)
        self._scores = KeyTable()
        self._inside = zeros(size)
        self._outside = zeros(size)
        self._order = zeros(size)
        self._pairs = zeros(2 * size)
        self._gain: i64 = 0
        self._ties: i64 = 0
        self._first: i64 = 0
        self._second: i64 = 0

    @property
    def work(self) -> i64:
        return self._work + self._moments.work + self._screen.work

    def run(self, work_limit: i64, deadline: float) -> bool:
        """Go on until `work` or the clock passes its limit. True if the descent is over."""
        while True:
            self._moments.analyse()
            self._kernel_size = self._moments.kernel(self._generators)
            self._gain = self._ties = 0
            if self.scanned == 0:
                self._try_tohpe()
            if self._ties == 0 and self.use_todd:
                self._try_todd(work_limit, deadline)
            if self._ties == 0:
                return not self.use_todd or self.scanned == self.points.size
            self.points.shift(self._first, self._second, self._selections, _CHOSEN)
            self.scanned = 0
            self.random.word()
            if self.points.size - 1 <= self.enough:
                return True
            if self._gain > 0:
                self.fruitless = 0
            elif 2 * self.fruitless > self.patience * self.points.size * self.points.size:
                return True
            if self.work >= work_limit or time() >= deadline:
                return False

    def _offer(self, gain: i64, first: i64, second: i64, random: Random) -> None:
        """Keep the trial selection if it is the best so far; of equals, keep a random one."""
        if gain > self._gain:
            self._gain = gain
            self._ties = 0
        self._ties += 1
        if random.below(self._ties) == 0:
            self._first, self._second = first, second
            self._selections.copy_row(_CHOSEN, self._selections, _TRIAL)

    def _try_tohpe(self) -> None:
        size = self._kernel_size
        if size == 0:
            return
        start = self.random.below(size)
        for step in range(size):
            if step >= self.tohpe_samples and self._gain > 0:
                return
            self._selections.copy_row(_TRIAL, self._generators, (start + step) % size)
            self._score_all_shifts()

    def _score_all_shifts(self) -> None:
        """Offer every shift that makes a selected point meet another, or the origin."""
        keys, scores = self.points.keys, self._scores
        inside = self._selections.list_ones(_TRIAL, self._inside)
        outside: i64 = 0
        for point in range(1, self.points.size):
            if not self._selections.get(_TRIAL, point):
                self._outside[outside] = point
                outside += 1
        cost = self._selections.get(_TRIAL, 0)  # a shifted origin is a new point
        scores.reset(inside * (outside + 1))
        for index in range(inside):
            point = self._inside[index]
            if point > 0:
                gain = scores.add(keys[point], 1) - cost
                if gain > 0 and gain >= self._gain:
                    self._offer(gain, point, 0, self.random)
            for place in range(outside):
                other = self._outside[place]
                gain = scores.add(keys[point] ^ keys[other], 2) - cost
                if gain >= self._gain:
                    self._offer(gain, point, other, self.random)
        self._work += 25 * inside * outside

    def _try_todd(self, work_limit: i64, deadline: float) -> None:
        """Scan pairs of points in an order that stays fixed until a move is made."""
        random = Random(~self.random.state)
        size, order = self.points.size, self._order
        for point in range(size):
            place = random.below(point + 1)
            order[point] = order[place]
            order[place] = point
        self._screen.prepare(random)
        found: i64 = 0
        while self.scanned < size:
            first = order[self.scanned]
            for later in range(self.scanned + 1, size):
                nullity = self._screen.nullity(first, order[later])
                if nullity and self._score_shift(first, order[later], nullity, random):
                    found += 1
                    if found >= self.todd_samples:
                        return
            self.scanned += 1
            self.fruitless += size - self.scanned
            if self._ties and self._gain == 0 and self.scanned >= self.drift_interval:
                return
            if self.work >= work_limit or time() >= deadline:
                return

    def _score_shift(self, first: i64, second: i64, nullity: i64, random: Random) -> bool:
        """Offer the best selection found for one shift. True if it gains."""
        pairs = self._list_pairs(self.points.keys[first] ^ self.points.keys[second])
        # Any two pairs give a solution that only swaps their points.
        if nullity < pairs and 2 * pairs < self.points.size:
            return False
        screen = self._screen
        count = self._kernel_size
        for solution in range(screen.find_solutions()):
            screen.factors.copy_row(1, screen.solutions, solution)
            if self._moments.solve(screen.factors, self._generators, count):
                count += 1
        self._selections.clear_rows(_TRIAL, 1)
        best: i64 = 0
        for step in range(2 * count):
            self._selections.add_row(_TRIAL, self._generators, step % count)
            gain = self._gain_of_trial(pairs)
            if gain > best or (gain == best and random.below(2) == 0):
                best = gain
            else:
                self._selections.add_row(_TRIAL, self._generators, step % count)
        if best >= self._gain and (best > 0 or (self.patience and self._trial_drifts(pairs))):
            self._offer(best, first, second, random)
        return best > 0

    def _trial_drifts(self, pairs: i64) -> bool:
        """Whether the trial does more than swap paired points, or shift all points as one."""
        unpaired = self._selections.weight(_TRIAL)
        for index in range(2 * pairs):
            unpaired -= self._selections.get(_TRIAL, self._pairs[index])
        return 0 < unpaired < self.points.size - 2 * pairs

    def _list_pairs(self, shift_key: i64) -> i64:
        count: i64 = 0
        for point in range(self.points.size):
            partner = self.points.partner(point, shift_key)
            if partner > point:
                self._pairs[2 * count] = point
                self._pairs[2 * count + 1] = partner
                count += 1
        self._work += 8 * self.points.size
        return count

    def _gain_of_trial(self, pairs: i64) -> i64:
        """A pair cancels when exactly one of its points moves."""
        trial = self._selections
        gain: i64 = 0 if self._pairs[0] == 0 else -trial.get(_TRIAL, 0)
        for index in range(pairs):
            point, partner = self._pairs[2 * index], self._pairs[2 * index + 1]
            if trial.get(_TRIAL, point) != trial.get(_TRIAL, partner):
                gain += 1 if point == 0 else 2
        return gain
