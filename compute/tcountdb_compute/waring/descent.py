"""Greedy descent by TOHPE and FastTODD moves, at any width."""

from typing import Final, final

from librt.time import time
from mypy_extensions import i64

from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.shifts import TRIAL, Shifts

_CHOSEN: Final = 1


@final
class Descent:
    """Removes points by TOHPE and TODD moves, and drifts on moves that keep their number.

    The points, `random.state`, `scanned` and `fruitless` are the whole state, so a descent that ran
    out of work can go on in another process. The same seed and allowances of work give the same
    moves on any machine.
    """

    def __init__(self, capacity: i64, width: i64, seed: i64) -> None:
        self._shifts = Shifts(capacity, width)
        self.points = self._shifts.points
        self.random = Random(seed)
        self.scanned: i64 = 0  # points, in scan order, whose shifts are known to gain nothing
        self.fruitless: i64 = 0  # shifts tried since the last gain
        self.enough: i64 = 0  # a count at which to stop
        self.use_todd = True
        self.patience: i64 = 0  # how many times over to try every shift while drifting
        self.drift_interval: i64 = 1  # points to scan between two drifting moves
        self.tohpe_samples: i64 = 1  # selections compared in a TOHPE step
        self.todd_samples: i64 = 1  # gaining shifts compared in a TODD step
        self._gain: i64 = 0
        self._ties: i64 = 0
        self._first: i64 = 0
        self._second: i64 = 0

    @property
    def work(self) -> i64:
        return self._shifts.work

    def run(self, work_limit: i64, deadline: float) -> bool:
        """Go on until `work` or the clock passes its limit. True if the descent is over."""
        while True:
            self._shifts.analyse()
            self._gain = self._ties = 0
            if self.scanned == 0:
                self._try_tohpe()
            if self._ties == 0 and self.use_todd:
                self._try_todd(work_limit, deadline)
            if self._ties == 0:
                return not self.use_todd or self.scanned == self.points.size
            self.points.shift(self._first, self._second, self._shifts.selections, _CHOSEN)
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
        if gain < self._gain:
            return
        self._ties = self._ties + 1 if gain == self._gain else 1
        self._gain = gain
        if random.below(self._ties) == 0:
            self._first, self._second = first, second
            self._shifts.selections.copy_row(_CHOSEN, self._shifts.selections, TRIAL)

    def _try_tohpe(self) -> None:
        shifts = self._shifts
        size = shifts.kernel_size
        random = Random(self.random.state)
        start = random.below(size)
        for step in range(size):
            if step >= self.tohpe_samples and self._gain > 0:
                return
            shifts.selections.copy_row(TRIAL, shifts.generators, (start + step) % size)
            gain = shifts.best_shift(random)
            if gain > 0:
                self._offer(gain, shifts.first, shifts.second, random)

    def _try_todd(self, work_limit: i64, deadline: float) -> None:
        """Scan pairs of points in an order that stays fixed until a move is made."""
        shifts, random = self._shifts, Random(~self.random.state)
        shifts.prepare_scan(random)
        size, order = self.points.size, shifts.order
        found: i64 = 0
        while self.scanned < size:
            first = order[self.scanned]
            for later in range(self.scanned + 1, size):
                generators = shifts.open(first, order[later])
                if generators and self._climb(first, order[later], generators, random):
                    found += 1
                    if found >= self.todd_samples:
                        return
            self.scanned += 1
            self.fruitless += size - self.scanned
            if self._ties and self._gain == 0 and self.scanned >= self.drift_interval:
                return
            if self.work >= work_limit or time() >= deadline:
                return

    def _climb(self, first: i64, second: i64, generators: i64, random: Random) -> bool:
        """Offer the best selection found for an open shift. True if it gains."""
        shifts = self._shifts
        shifts.selections.clear_rows(TRIAL, 1)
        best: i64 = 0
        for step in range(2 * generators):
            shifts.selections.add_row(TRIAL, shifts.generators, step % generators)
            gain = shifts.gain_of_trial()
            if gain > best or (gain == best and random.below(2) == 0):
                best = gain
            else:
                shifts.selections.add_row(TRIAL, shifts.generators, step % generators)
        if best > 0 or (self.patience and shifts.trial_drifts()):
            self._offer(best, first, second, random)
        return best > 0
