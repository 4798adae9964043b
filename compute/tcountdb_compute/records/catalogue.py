"""The benchmarks: their names, their tensors, and what papers report of them."""

import csv
import re
import tomllib
import unicodedata
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.fields.algebra import LARGEST_ALGEBRA, Algebra, hash_of

DATA: Final = Path(__file__).parent / "data"

_SUPERSCRIPTS: Final = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ALGEBRA: Final = re.compile(
    r"gf[ _(]?2(?:\^|pow|\*\*)\{?([1-9]\d{0,5})\}?\)?"
    r"[ _-]?(?:mult|series_([1-9]\d{0,5}))?(?:_comp\d)?"
)


@dataclass(frozen=True)
class Reported:
    """A count in T gates or in Toffolis. A `note` says why it cannot be compared as it stands."""

    model: CostModel
    count: int
    source: str
    note: str


@dataclass(frozen=True)
class Benchmark:
    """A circuit has one tensor for each way of compiling it. A record may be of any of them."""

    name: str
    compilations: tuple[str, ...] = ()
    algebra: Algebra | None = None
    aliases: tuple[str, ...] = ()
    claims: tuple[Reported, ...] = field(default=(), repr=False)

    @property
    def tensors(self) -> tuple[str, ...]:
        return (hash_of(self.algebra),) if self.algebra else self.compilations

    def reported(self, model: CostModel) -> list[Reported]:
        """Lowest first, but those with a note last."""
        own = [claim for claim in self.claims if claim.model is model]
        return sorted(own, key=lambda claim: (bool(claim.note), claim.count))


@cache
def catalogue() -> list[Benchmark]:
    listing = tomllib.loads((DATA / "catalogue.toml").read_text(encoding="utf-8"))
    claims: dict[str, list[Reported]] = {}
    for source in listing["reported"]:
        for model in CostModel:
            for name, count in source.get(model.value, {}).items():
                claim = Reported(model, count, source["source"], source.get("note", ""))
                claims.setdefault(name, []).append(claim)
    tensors: dict[str, list[str]] = {}
    with (DATA / "tensors.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            tensors.setdefault(row["name"], []).append(row["hash"])
    return [
        Benchmark(
            name,
            tuple(tensors.get(name, ())),
            algebra_named(name),
            tuple(listing["aliases"].get(name, ())),
            tuple(claims.get(name, ())),
        )
        for name in sorted({*claims, *listing["unreported"]}, key=natural_order)
    ]


def benchmark_named(name: str) -> Benchmark | None:
    """Letter case, spaces and punctuation do not count. Every algebra has an entry."""
    if algebra := algebra_named(name):
        if algebra.size > LARGEST_ALGEBRA:
            return None
        return _by_name().get(_key(algebra.name)) or Benchmark(algebra.name, (), algebra)
    return _by_name().get(_key(name))


def benchmarks_with(content_hash: str) -> list[Benchmark]:
    """Those that are no algebra and have this tensor."""
    return [benchmark for benchmark in catalogue() if content_hash in benchmark.compilations]


def algebra_named(name: str) -> Algebra | None:
    match = _ALGEBRA.fullmatch(_plain(_SUPERSCRIPTS.sub(r"^\g<0>", name.strip())))
    return Algebra(int(match[1]), int(match[2] or 1)) if match else None


def natural_order(name: str) -> list[str]:
    """A sort key under which tof_5 comes before tof_10."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


@cache
def _by_name() -> dict[str, Benchmark]:
    return {_key(name): each for each in catalogue() for name in (each.name, *each.aliases)}


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def _key(name: str) -> str:
    return re.sub(r"[\s_^().-]", "", _plain(name))
