from random import Random

import numpy as np
import pytest

from tcountdb_compute.cp.terms import FACTORY_WEIGHTS, cost_of, expand
from tcountdb_compute.learned.game import Game, Rules, State, toffoli_moves
from tcountdb_compute.learned.lessons import demonstration, in_any_basis, lessons_of
from tcountdb_compute.learned.observations import observe
from tcountdb_compute.learned.tree import Tree, simulate
from tests.samples import dense_tensor, matrix_of


def costs_of(game, actions):
    state, costs = State(0), []
    for action in actions:
        state, cost, _ = game.play(state, action)
        costs.append(cost)
    return costs, state


@pytest.mark.parametrize(
    ("rules", "actions", "costs"),
    [
        (Rules.PLAIN, toffoli_moves(1, 2, 4), [1] * 7),
        (Rules.GADGETS, toffoli_moves(1, 2, 4), [1, 1, 1, 1, 1, 1, -4]),
        (Rules.GADGETS, [5, 6, 3, 5, 6], [1, 1, 0, 1, 1]),  # no move is in two gadgets
        (Rules.GADGETS, [1, 2, 4, 3, 5, 6, 7], [1, 1, 1, 1, 1, 0, 1]),
        (Rules.FAVOUR_TOFFOLIS, [1, 2, 4, 1, 2, 3], [1, 1, 0, 1, 1, 0]),
    ],
)
def test_the_rewards_are_those_of_the_paper(rules, actions, costs):
    assert costs_of(Game(3, rules), actions)[0] == costs


@pytest.mark.parametrize("rules", Rules)
def test_any_moves_make_gates_with_their_cost_and_their_tensor(rules):
    game, random = Game(3, rules), Random(0)
    for _ in range(200):
        actions = [random.randint(1, 7) for _ in range(12)] + toffoli_moves(3, 2, 6)
        (costs, state), terms = costs_of(game, actions), game.terms_of(actions)
        assert sum(costs) == cost_of(terms, FACTORY_WEIGHTS)
        (tensor,) = observe(game, [State(state.tensor)]).tensors
        assert np.array_equal(tensor, dense_tensor(matrix_of(expand(terms), 3)))


@pytest.mark.parametrize("rules", Rules)
def test_the_lessons_of_a_demonstration_lead_to_zero_in_any_basis(rules):
    game, random, played = Game(6, rules), Random(1), 0
    for _ in range(100):
        terms = in_any_basis(demonstration(game, random), game, random)
        if lessons := lessons_of(terms, game, random, 1000):
            assert lessons[0].cost == cost_of(terms, FACTORY_WEIGHTS)
            assert game.play(lessons[-1].state, lessons[-1].actions[0]).state.tensor == 0
            played += 1
    assert played > 70


def test_the_tree_finds_the_shortest_game_with_a_policy_that_knows_nothing():
    game, random = Game(4, Rules.PLAIN), Random(0)
    tree = Tree(game, game.sum_of([3, 9]), 4)
    for _ in range(1500):
        simulate([tree], lambda states: ([random.choices(range(16), k=64)], [2.0]))
    assert (tree.shortest[0], sorted(tree.shortest[1])) == (2, [3, 9])
