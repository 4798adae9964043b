"""One line of search for a Waring decomposition: descents, restarts and kicks."""

import time
from dataclasses import dataclass, field
from enum import Enum
from typing import Final

from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import combine, odd_ones_out
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.descent import Descent

# A descent needs memory for points * dimension^2 bits, so it takes a window of a larger problem.
_MAX_POINTS: Final = 1600
_MAX_DIMENSION: Final = 512
_DRIFT_INTERVAL: Final = 16


class Method(Enum):
    TOHPE = "tohpe"
    TODD = "todd"
    DRIFT = "todd-drift"  # TODD with moves that keep the count, and kicks


@dataclass
class _Attempt:
    """A descent that is under way. Its parities are in terms of `basis`, if that is not empty."""

    parities: list[int]
    seed: int
    tohpe_samples: int
    todd_samples: int
    patience: int
    basis: list[int] = field(default_factory=list)
    outside: list[int] = field(default_factory=list)
    scanned: int = 0
    fruitless: int = 0

    def decomposition(self) -> list[int]:
        if not self.basis:
            return self.parities
        return odd_ones_out(self.outside + [combine(row, self.basis) for row in self.parities])


@dataclass
class Walker:
    """Plain data, so it can be advanced by any process. Its course depends on no clock.

    It is finished when it meets the lower bound, or after `stall` descents in a row gain nothing.
    """

    dimension: int
    lower_bound: int
    start: list[int]
    best: list[int]
    method: Method
    seed: int
    stall: int
    failures: int = 0
    _record: int | None = None
    _attempt: _Attempt | None = None

    @property
    def finished(self) -> bool:
        return len(self.best) <= self.lower_bound or self.failures >= self.stall

    def advance(self, work: int, deadline: float) -> int:
        """Search for about this much work, but not past a time of day. Returns the work done."""
        done = 0
        while not self.finished and done < work and time.time() < deadline:
            attempt = self._attempt = self._attempt or self._next_attempt()
            descent = self._descent_for(attempt)
            over = descent.run(work - done, deadline)
            done += descent.work
            attempt.parities, attempt.seed = descent.points.parities(), descent.random.state
            attempt.scanned, attempt.fruitless = descent.scanned, descent.fruitless
            found = attempt.decomposition()
            # Moving on to an equal count keeps the kicks from always starting in one place.
            if len(found) <= len(self.best):
                self.best = found
            if over:
                gained = self._record is None or len(self.best) < self._record
                self.failures = 0 if gained else self.failures + 1
                self._record, self._attempt = len(self.best), None
        return done

    def _descent_for(self, attempt: _Attempt) -> Descent:
        descent = Descent(len(attempt.parities), len(attempt.basis) or self.dimension, attempt.seed)
        descent.points.load(attempt.parities)
        descent.scanned, descent.fruitless = attempt.scanned, attempt.fruitless
        descent.use_todd = self.method is not Method.TOHPE
        descent.tohpe_samples, descent.todd_samples = attempt.tohpe_samples, attempt.todd_samples
        descent.patience, descent.drift_interval = attempt.patience, _DRIFT_INTERVAL
        descent.enough = 0 if attempt.basis else self.lower_bound
        return descent

    def _next_attempt(self) -> _Attempt:
        random = Random(self.seed)
        drifts = self.method is Method.DRIFT
        first = self._record is None
        # Comparing moves costs time, which the first descent spends on getting low at all.
        attempt = _Attempt(
            parities=self.best if first else self.start,
            seed=random.word(),
            tohpe_samples=1 if first else (1, 1, 1, 8)[random.below(4)],
            todd_samples=1 if first else (1, 1, 8, 32)[random.below(4)],
            patience=1 + random.below(3) if drifts else 0,
        )
        if len(attempt.parities) > _MAX_POINTS or self.dimension > _MAX_DIMENSION:
            _take_window(attempt, self.best, random)
        elif drifts and not first and random.below(2):
            attempt.parities = _kicked(self.best, 2 + random.below(2 + len(self.best) // 8), random)
        self.seed = random.state
        return attempt


def _kicked(parities: list[int], flats: int, random: Random) -> list[int]:
    """Add four-dimensional flats through five parities each. Sixteen such points have no tensor."""
    added: list[int] = []
    for _ in range(flats):
        corner, *others = (parities[random.below(len(parities))] for _ in range(5))
        flat = [corner]
        for other in others:
            flat += [point ^ corner ^ other for point in flat]
        added += flat
    return odd_ones_out(parities + added)


def _take_window(attempt: _Attempt, parities: list[int], random: Random) -> None:
    """Confine the attempt to a run of the parities, in a basis of their span."""
    offset = random.below(len(parities))
    parities = parities[offset:] + parities[:offset]
    span = Span()
    attempt.parities = []
    for parity in parities[:_MAX_POINTS]:
        if span.dimension == _MAX_DIMENSION:
            break
        if span.add(parity, 1 << span.dimension):
            attempt.basis.append(parity)
        attempt.parities.append(span.label_of(parity))
    attempt.outside = parities[len(attempt.parities) :]


def advance_all(walkers: list[Walker], work: int, deadline: float) -> list[Walker]:
    """Share the work among the walkers. What one leaves unused goes to those after it."""
    for index, walker in enumerate(walkers):
        if work > 0:
            work -= walker.advance(work // (len(walkers) - index) + 1, deadline)
    return walkers
