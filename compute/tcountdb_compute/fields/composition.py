"""A decomposition of a field's multiplication from the records of smaller products."""

import math
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term, cleaned, expand, mapped
from tcountdb_compute.fields.algebra import Algebra
from tcountdb_compute.fields.interpolation import Plan, cheapest_plan, embeddings
from tcountdb_compute.fields.joins import Piece, join_pieces
from tcountdb_compute.fields.symmetries import symmetries
from tcountdb_compute.gf2.words import Random

_LARGEST_PIECE: Final = 16  # bits; the places of lower degree suffice for fields of any use


def pieces_for(degree: int) -> list[Algebra]:
    """The algebras that may be of use."""
    sizes = range(1, min(degree, _LARGEST_PIECE + 1))
    return [Algebra(s // order, order) for s in sizes for order in sizes if s % order == 0]


@dataclass(frozen=True)
class Composer:
    """For the field of this degree. `library` has the cheapest decompositions of each piece."""

    degree: int
    model: CostModel
    library: dict[Algebra, list[list[Term]]]

    def plan(self, random: Random | None = None) -> Plan | None:
        """The cheapest, or with `random` one close to it. Its cost is that with a tree of joins."""
        join = 1 if self.model is CostModel.T else 0
        costs = {p: self.model.of_terms(known[0]) - join for p, known in self.library.items()}
        blurred = {
            p: c * (1 + (random.below(100) / 800 if random else 0)) for p, c in costs.items()
        }
        plan = cheapest_plan(self.degree, blurred)
        if plan is None:
            return None
        return Plan(join + sum(costs[piece] for piece in plan.pieces), plan.subfield, plan.pieces)

    def compose(
        self, plan: Plan, tries: int, random: Random, deadline: float = math.inf
    ) -> list[Term]:
        """In the coordinates of the standard multiplier. `tries` bounds the search for joins."""
        pieces: list[Piece] = []
        terms: list[Term] = []
        for algebra, basis in zip(plan.pieces, embeddings(self.degree, plan, random), strict=True):
            known = self.library[algebra]
            chosen, turns = known[random.below(len(known))], symmetries(algebra)
            if self.model is CostModel.T:
                parities = expand(chosen)
                pieces.append(Piece([0] * (len(parities) % 2) + parities, turns, basis))
            else:
                terms += mapped(mapped(chosen, turns[random.below(len(turns))]), basis)
        if self.model is CostModel.T:
            return list(zip(join_pieces(pieces, 3 * self.degree, tries, random, deadline)))
        return cleaned(terms)
