"""What each shift of each selection of points would gain. The descents and policies choose."""

from typing import Final, final

from mypy_extensions import i64

from tcountdb_compute.gf2.matrix import BitMatrix, zeros
from tcountdb_compute.gf2.table import KeyTable
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.moments import Moments
from tcountdb_compute.waring.points import Points
from tcountdb_compute.waring.screen import Screen

TRIAL: Final = 0


@final
class Shifts:
    """A shift is named by two points, whose difference it is.

    `generators` spans the selections that may move: first the kernel, which serves every shift,
    then those of the shift last opened. Row TRIAL of `selections` is the one being scored.
    """

    def __init__(self, capacity: i64, width: i64) -> None:
        self.points = Points(capacity, width)
        self.moments = Moments(self.points)
        self.screen = Screen(self.moments)
        size = self.points.capacity
        self.generators = BitMatrix(size + width, size)
        self.kernel_size: i64 = 0
        self.selections = BitMatrix(2, size)
        self.order = zeros(size)  # in which to scan the points
        self.pair_count: i64 = 0  # of the shift last opened
        self.first: i64 = 0  # the shift that `best_shift` found
        self.second: i64 = 0
        self._work = 50_000 + capacity * (capacity // 16 + width * width // 8)  # for the buffers
        self._scores = KeyTable()
        self._inside = zeros(size)
        self._outside = zeros(size)
        self._pairs = zeros(2 * size)
        self._gain: i64 = 0
        self._ties: i64 = 0

    @property
    def work(self) -> i64:
        """An estimate of the time spent that reads no clock, in units of about 2 ns."""
        return self._work + self.moments.work + self.screen.work

    def analyse(self) -> None:
        """Call after the points change."""
        self.moments.analyse()
        self.kernel_size = self.moments.kernel(self.generators)

    def best_shift(self, random: Random) -> i64:
        """For a trial from the kernel, the most that a shift gains. Of equals it picks one."""
        keys, scores = self.points.keys, self._scores
        inside = self.selections.list_ones(TRIAL, self._inside)
        outside: i64 = 0
        for point in range(1, self.points.size):
            if not self.selections.get(TRIAL, point):
                self._outside[outside] = point
                outside += 1
        cost = self.selections.get(TRIAL, 0)  # a shifted origin is a new point
        scores.reset(inside * (outside + 1))
        self._gain = self._ties = 0
        for index in range(inside):
            point = self._inside[index]
            if point > 0:
                self._consider(scores.add(keys[point], 1) - cost, point, 0, random)
            for place in range(outside):
                other = self._outside[place]
                self._consider(
                    scores.add(keys[point] ^ keys[other], 2) - cost, point, other, random
                )
        self._work += 25 * inside * outside
        return self._gain

    def _consider(self, gain: i64, first: i64, second: i64, random: Random) -> None:
        if gain < self._gain:
            return
        self._ties = self._ties + 1 if gain == self._gain else 1
        self._gain = gain
        if random.below(self._ties) == 0:
            self.first, self.second = first, second

    def prepare_scan(self, random: Random) -> None:
        """Shuffle `order` and draw the screen's tests."""
        order = self.order
        for point in range(self.points.size):
            place = random.below(point + 1)
            order[point] = order[place]
            order[place] = point
        self.screen.prepare(random)

    def open(self, first: i64, second: i64) -> i64:
        """The number of generators for a shift, or 0 if it has none of its own that matter."""
        nullity = self.screen.nullity(first, second)
        if nullity == 0:
            return 0
        self.list_pairs(first, second)
        # Any two pairs give a solution that only swaps their points.
        if nullity < self.pair_count and 2 * self.pair_count < self.points.size:
            return 0
        screen = self.screen
        count = self.kernel_size
        for solution in range(screen.find_solutions()):
            screen.factors.copy_row(1, screen.solutions, solution)
            if self.moments.solve(screen.factors, self.generators, count):
                count += 1
        return count

    def list_pairs(self, first: i64, second: i64) -> None:
        """Find the pairs of points that differ by a shift."""
        key = self.points.keys[first] ^ self.points.keys[second]
        count: i64 = 0
        for point in range(self.points.size):
            partner = self.points.partner(point, key)
            if partner > point:
                self._pairs[2 * count] = point
                self._pairs[2 * count + 1] = partner
                count += 1
        self.pair_count = count
        self._work += 8 * self.points.size

    def gain_of_trial(self) -> i64:
        """A pair cancels when exactly one of its points moves."""
        trial = self.selections
        gain: i64 = 0 if self._pairs[0] == 0 else -trial.get(TRIAL, 0)
        for index in range(self.pair_count):
            point, partner = self._pairs[2 * index], self._pairs[2 * index + 1]
            if trial.get(TRIAL, point) != trial.get(TRIAL, partner):
                gain += 1 if point == 0 else 2
        return gain

    def trial_drifts(self) -> bool:
        """Whether the trial does more than swap paired points, or shift all points as one."""
        unpaired = self.selections.weight(TRIAL)
        for index in range(2 * self.pair_count):
            unpaired -= self.selections.get(TRIAL, self._pairs[index])
        return 0 < unpaired < self.points.size - 2 * self.pair_count
