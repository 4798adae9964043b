"""Flip graph search on every form of a tensor that is at hand."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.cp.bilinear import Bilinear, in_power_bases, lifted
from tcountdb_compute.cp.pool import Pool
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.words import Random

_FIRST_PATIENCE: Final = 150  # walks
_LARGEST_POOL: Final = 16
_POWER_BASIS_TRIES: Final = 12


@dataclass
class FlipSearch:
    """One pool for the cubic form, if there is a `start`, and two for a bilinear `form`: as it is,
    and as a product of polynomials. A pool that stalls begins again, with more patience
    and more room.
    """

    width: int
    start: list[Term] | None
    form: Bilinear | None
    best: list[Term] | None = None
    seeks_variety: bool = False  # if so, a pool that only matches the best soon begins again
    pools: dict[str, Pool] = field(default_factory=dict)
    spent: dict[str, float] = field(default_factory=dict)
    patience: dict[str, int] = field(default_factory=dict)
    records: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.spent = {"lifted": 0.0, "bilinear": 0.0} if self.form else {}
        self.spent |= {"cubic": 0.0} if self.start is not None else {}

    def step(self, random: Random, deadline: float) -> int:
        """One walk, in the pool whose turn it is. Returns the work done."""
        name = min(self.spent, key=self.spent.__getitem__)
        pool = self.pools.get(name)
        if pool is not None and self._has_served(name, pool):
            self.pools[name] = self._new_pool(name, random)
            self.pools[name].size, pool = pool.size, self.pools[name]
        elif pool is None or pool.idle > self.patience[name]:
            self.patience[name] = self.patience.get(name, _FIRST_PATIENCE) * 5 // 4
            size = 1 if pool is None else min(_LARGEST_POOL, 2 * pool.size)
            pool = self.pools[name] = self._new_pool(name, random)
            pool.size = size
        work = pool.step(random, deadline)
        found = pool.best()
        if self.best is None or len(found) < len(self.best):
            self.best = found
        self.records[name] = min(len(found), self.records.get(name, len(found)))
        self.spent[name] += work * min(8, 1 + self.records[name] - len(self.best))
        return work

    @property
    def has_stalled(self) -> bool:
        """Whether a pool has had to begin again."""
        return any(patience > _FIRST_PATIENCE * 5 // 4 for patience in self.patience.values())

    def restart_from(self, terms: list[Term]) -> None:
        self.start = self.best = terms
        self.spent.setdefault("cubic", min(self.spent.values(), default=0.0))
        self.pools.pop("cubic", None)
        self.records.clear()

    def sample(self, random: Random) -> list[Term] | None:
        """A decomposition near the best rank, if a pool is there at present."""
        most = len(self.best or ()) + 1
        near = [pool for pool in self.pools.values() if pool.rank <= most]
        return near[random.below(len(near))].sample(random) if near else None

    def _has_served(self, name: str, pool: Pool) -> bool:
        is_best = pool.rank <= len(self.best or ())
        return (
            self.seeks_variety
            and self.has_stalled
            and is_best
            and pool.idle > self.patience[name] // 12
        )

    def _new_pool(self, name: str, random: Random) -> Pool:
        if name == "cubic" or self.form is None:
            # A decomposition from a bilinear pool has more neighbours here.
            start = self.best if self.best and random.below(2) else self.start
            return Pool.of(start or [], self.width, False)
        form, back = self.form, None
        if name == "lifted" or name not in self.pools or random.below(2):
            tries = (in_power_bases(self.form, random) for _ in range(_POWER_BASIS_TRIES))
            form = next(filter(None, tries), self.form)
        if name == "lifted":
            form, back = lifted(form, self.width)
        # Folding saves the first half of the way, but every second start takes all of it.
        folds = name not in self.pools or random.below(2)
        terms = form.folded_terms() if folds else form.terms()
        return Pool.of(terms, len(back) if back else self.width, True, back)
