"""The search half of a VarTODD step: which moves are considered at all."""

import math
from typing import final

from librt.time import time
from mypy_extensions import i64

from tcountdb_compute.gf2.vectors import odd_ones_out, weight
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.policy import Controls
from tcountdb_compute.waring.shifts import TRIAL, Shifts


@final
class Action:
    """Add `shift` to the selected points. Bit 0 of `selection` is the origin."""

    def __init__(
        self, first: int, second: int, selection: int, gain: int, nullity: int, pairs: int
    ) -> None:
        self.first = first
        self.second = second
        self.selection = selection
        self.gain = gain
        self.nullity = nullity
        self.pairs = pairs
        self.shift = 0

    def applied(self, parities: list[int]) -> list[int]:
        moved = [
            p ^ self.shift if (self.selection >> i) & 1 else p for i, p in enumerate([0, *parities])
        ]
        return odd_ones_out(moved)

    def features(self) -> list[int]:
        """Reduction, size of the null space, most reduction possible, weights of y and z."""
        return [self.gain, self.nullity, 2 * self.pairs, weight(self.selection), weight(self.shift)]


@final
class ActionFinder:
    def __init__(self, capacity: i64, width: i64, random: Random) -> None:
        self.shifts = Shifts(capacity, width)
        self._random = random

    def kernel_size(self, parities: list[int]) -> int:
        """The dimension of TOHPE's space."""
        self.shifts.points.load(parities)
        self.shifts.analyse()
        return int(self.shifts.kernel_size)

    def find(
        self, parities: list[int], controls: Controls, drift: bool, deadline: float
    ) -> list[Action]:
        """Viable actions. With `drift`, those that keep the count serve if none lowers it."""
        self.kernel_size(parities)
        least, most = controls.min_reduction, controls.max_reduction
        if least == 0 and not drift:
            least = 1
        tohpe = self._tohpe(controls)
        pool = [action for action in tohpe if least <= action.gain <= most][: controls.max_tohpe]
        if not controls.try_only_tohpe or len(pool) < controls.min_pool_size:
            level = self._todd(pool, tohpe[: controls.tohpe_num_best], controls, least, deadline)
            if drift and not pool:
                pool = level
        points = [0, *parities]
        for action in pool:
            action.shift = points[action.first] ^ points[action.second]
        return pool

    def _tohpe(self, controls: Controls) -> list[Action]:
        shifts = self.shifts
        found: list[Action] = []
        for choice in self._choices(int(shifts.kernel_size), controls):
            self._select(choice)
            gain = shifts.best_shift(self._random)
            if gain > 0:
                shifts.list_pairs(shifts.first, shifts.second)
                found.append(self._action(shifts.first, shifts.second, gain, shifts.kernel_size))
        return sorted(found, key=_loss)

    def _todd(
        self,
        pool: list[Action],
        promising: list[Action],
        controls: Controls,
        least: int,
        deadline: float,
    ) -> list[Action]:
        """Add to the pool, and return the moves met that keep the count."""
        shifts = self.shifts
        shifts.prepare_scan(self._random)
        level: list[Action] = []
        for action in promising:
            shifts.list_pairs(action.first, action.second)
            generators = shifts.open(action.first, action.second) or shifts.kernel_size
            self._explore(action.first, action.second, generators, controls, least, pool, level)
        size, order = shifts.points.size, shifts.order
        wanted: i64 = controls.min_z_to_research
        enough = controls.min_pool_size
        for index in range(size):
            for later in range(index + 1, size):
                if wanted <= 0 and len(pool) >= enough:
                    return level
                wanted -= 1
                generators = shifts.open(order[index], order[later])
                if generators:
                    self._explore(
                        order[index], order[later], generators, controls, least, pool, level
                    )
            if time() >= deadline:
                break
        return level

    def _explore(
        self,
        first: i64,
        second: i64,
        generators: i64,
        controls: Controls,
        least: int,
        pool: list[Action],
        level: list[Action],
    ) -> None:
        shifts = self.shifts
        most = controls.max_reduction
        found: list[Action] = []
        for choice in self._choices(int(generators), controls):
            self._select(choice)
            gain = int(shifts.gain_of_trial())
            if gain > 0 or (gain == 0 and shifts.trial_drifts()):
                if least <= gain <= most:
                    found.append(self._action(first, second, gain, generators))
                elif gain == 0 and len(level) < controls.max_pool_size:
                    level.append(self._action(first, second, 0, generators))
        pool += sorted(found, key=_loss)[: controls.max_from_single_ns]

    def _choices(self, generators: int, controls: Controls) -> list[list[int]]:
        """Sums of generators to try: all of them if they are few, else a sample."""
        numbers = list(range(generators))
        for place in range(generators):
            other = int(self._random.below(place + 1))
            numbers[place], numbers[other] = numbers[other], numbers[place]
        numbers = numbers[: max(1, math.ceil(controls.gen_part * generators))]
        samples = controls.num_samples
        if len(numbers) < 30 and 1 << len(numbers) <= samples:
            masks = range(1, 1 << len(numbers))
            return [[n for place, n in enumerate(numbers) if (mask >> place) & 1] for mask in masks]
        # Single generators select few points, which keeps the most structure for later steps.
        singles = [[number] for number in numbers[: (samples + 1) // 2]]
        sums = [
            [n for n in numbers if self._random.below(2)]
            for _sample in range(samples - len(singles))
        ]
        return singles + [choice for choice in sums if choice]

    def _select(self, choice: list[int]) -> None:
        self.shifts.selections.clear_rows(TRIAL, 1)
        for generator in choice:
            self.shifts.selections.add_row(TRIAL, self.shifts.generators, generator)

    def _action(self, first: i64, second: i64, gain: i64, nullity: i64) -> Action:
        selection = self.shifts.selections.as_int(TRIAL)
        return Action(
            int(first), int(second), selection, int(gain), int(nullity), int(self.shifts.pair_count)
        )


def _loss(action: Action) -> int:
    return -action.gain
