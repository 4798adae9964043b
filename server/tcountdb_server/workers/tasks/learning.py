"""The learner's and the actors' tasks. They load JAX, which the server itself never does."""

from tcountdb_compute.learned.course import Checkpoint, Material, Played, Problem
from tcountdb_server.workers.tasks.cancellation import Cancellation


def learn(
    checkpoint: Checkpoint, material: Material, steps: int, seed: int, cancellation: Cancellation
) -> Checkpoint:
    from tcountdb_compute.learned import learner

    return learner.learn(checkpoint, material, steps, seed, cancellation.stops)[0]


def act(checkpoint: Checkpoint, problem: Problem, seed: int, cancellation: Cancellation) -> Played:
    from tcountdb_compute.learned import actor, learner

    weights = learner.weights_of(checkpoint, problem.game.dimension)
    return actor.act(weights, problem, seed, cancellation.stops)


def starting_point(stored: Checkpoint | None, size: int, seed: int) -> tuple[Checkpoint, bool]:
    """The stored checkpoint or else random weights, and whether the stored one is damaged."""
    from tcountdb_compute.learned import learner

    if stored and learner.is_readable(stored, size):
        return stored, False
    return learner.first_checkpoint(size, seed), stored is not None
