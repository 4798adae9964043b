"""One descent as plain data, and ways to choose where it starts."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import combine, odd_ones_out
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.descent import Descent

# A descent needs memory for points * dimension^2 bits, so it takes a window of a larger problem.
_MAX_POINTS: Final = 1600
_MAX_DIMENSION: Final = 512
_DRIFT_INTERVAL: Final = 16


@dataclass
class Attempt:
    """Its parities are in terms of `basis`, if that is not empty."""

    parities: list[int]
    dimension: int
    seed: int
    use_todd: bool = True
    patience: int = 0
    tohpe_samples: int = 1
    todd_samples: int = 1
    over: bool = False
    basis: list[int] = field(default_factory=list)
    outside: list[int] = field(default_factory=list)
    scanned: int = 0
    fruitless: int = 0

    def __post_init__(self) -> None:
        if needs_windows(self.parities, self.dimension):
            self._take_window(Random(self.seed))

    def decomposition(self) -> list[int]:
        if not self.basis:
            return self.parities
        return odd_ones_out(self.outside + [combine(row, self.basis) for row in self.parities])

    def advance(self, work: int, deadline: float, enough: int) -> int:
        """Descend for about this much work, and return the work done."""
        descent = Descent(len(self.parities), len(self.basis) or self.dimension, self.seed)
        descent.points.load(self.parities)
        descent.scanned, descent.fruitless = self.scanned, self.fruitless
        descent.use_todd = self.use_todd
        descent.tohpe_samples, descent.todd_samples = self.tohpe_samples, self.todd_samples
        descent.patience, descent.drift_interval = self.patience, _DRIFT_INTERVAL
        descent.enough = 0 if self.basis else enough
        self.over = descent.run(work, deadline)
        self.parities, self.seed = descent.points.parities(), descent.random.state
        self.scanned, self.fruitless = descent.scanned, descent.fruitless
        return descent.work

    def _take_window(self, random: Random) -> None:
        """Confine the attempt to a run of the parities, in a basis of their span."""
        offset = random.below(len(self.parities))
        parities = self.parities[offset:] + self.parities[:offset]
        span = Span()
        self.parities = []
        for parity in parities[:_MAX_POINTS]:
            if span.dimension == _MAX_DIMENSION:
                break
            if span.add(parity, 1 << span.dimension):
                self.basis.append(parity)
            self.parities.append(span.label_of(parity))
        self.outside = parities[len(self.parities) :]


def needs_windows(parities: list[int], dimension: int) -> bool:
    return len(parities) > _MAX_POINTS or dimension > _MAX_DIMENSION


def varied_attempt(parities: list[int], dimension: int, random: Random, greedy: bool) -> Attempt:
    """A drifting descent that, most of the time, compares many moves if `greedy` and else none."""
    compares = random.below(8) < (6 if greedy else 1)
    return Attempt(
        parities,
        dimension,
        random.word(),
        patience=(1, 1, 2, 4)[random.below(4)],
        tohpe_samples=32 if compares else 1,
        todd_samples=32 if compares else (1, 1, 8)[random.below(3)],
    )


def kicked(parities: list[int], random: Random) -> list[int]:
    """Add four-dimensional flats through five parities each. Sixteen such points have no tensor."""
    added: list[int] = []
    for _ in range(2 + random.below(2 + len(parities) // 8)):
        corner, *others = (parities[random.below(len(parities))] for _ in range(5))
        flat = [corner]
        for other in others:
            flat += [point ^ corner ^ other for point in flat]
        added += flat
    return odd_ones_out(parities + added)
