"""Flip graph search with a pool of decompositions at each rank (section 6 of the paper)."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.cp.flips import FlipWalk
from tcountdb_compute.cp.symplectic import eliminate
from tcountdb_compute.cp.terms import Term, cleaned, mapped
from tcountdb_compute.gf2.words import Random

_FLIPS_PER_TERM: Final = 4000
_MOST_FLIPS: Final = 100_000
# Flips between plus transitions. The paper waits 50,000, which in our runs was far slower.
_PATIENCES: Final = (200, 1000, 5000)


@dataclass
class Pool:
    """Walks start from the pool at `level`, which falls once enough of them have gone lower.

    The terms may live in a larger space, whose coordinates `back` takes to the tensor's own.
    """

    width: int
    bilinear: bool
    ranks: dict[int, list[list[Term]]]
    level: int
    back: list[int] = field(default_factory=list)
    size: int = 1  # how many lower decompositions to gather before going on from them
    walks: int = 0  # at this level
    idle: int = 0  # walks since the rank last fell

    @classmethod
    def of(
        cls, terms: list[Term], width: int, bilinear: bool, back: list[int] | None = None
    ) -> "Pool":
        return cls(width, bilinear, {len(terms): [terms]}, len(terms), back or [])

    @property
    def rank(self) -> int:
        return min(self.ranks)

    def best(self) -> list[Term]:
        return self._lowered(self.ranks[self.rank][-1])

    def sample(self, random: Random) -> list[Term]:
        """A decomposition at or just above the best rank, a short walk from one of the pool."""
        pool = self.ranks[self.rank if random.below(6) else self.level]
        terms = pool[random.below(len(pool))]
        walk = FlipWalk(terms, self.width, self.bilinear and random.below(2) == 0, random.word())
        walk.run(50 * len(terms), 0, 20 * len(terms), len(terms) + (random.below(4) == 0))
        return self._lowered(walk.terms())

    def step(self, random: Random, deadline: float) -> int:
        """One walk. Returns the work done."""
        pool = self.ranks[self.level]
        index = random.below(len(pool))
        walk = FlipWalk(pool[index], self.width, self.bilinear, random.word())
        patience = _PATIENCES[random.below(len(_PATIENCES))]
        steps = min(_FLIPS_PER_TERM * self.level, _MOST_FLIPS)
        walk.run(steps, self.level, patience, self.level + 1 + random.below(2))
        terms = walk.terms() if self.bilinear else eliminate(walk.terms(), 1, random, deadline)
        self.idle = 0 if len(terms) < self.rank else self.idle + 1
        if len(terms) < self.level:
            self.ranks.setdefault(len(terms), []).append(terms)
        elif len(terms) == self.level:
            pool[index] = terms
        self._advance_level()
        return (150 if self.bilinear else 300) * walk.flips + 20_000 * (self.level + 2)

    def _advance_level(self) -> None:
        self.walks += 1
        lower = [rank for rank in self.ranks if rank < self.level]
        found = sum(len(self.ranks[rank]) for rank in lower)
        # While nearly every walk succeeds, there is no need for variety yet.
        if found and (found >= self.size or self.walks > 8 * self.size or self.walks == 1):
            del self.ranks[self.level]
            self.level, self.walks = max(lower), 0

    def _lowered(self, terms: list[Term]) -> list[Term]:
        if not self.back:
            return terms
        return cleaned(mapped(terms, self.back))
