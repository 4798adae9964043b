"""Trying out a policy or a tuner."""

from tcountdb_compute.evolution.evaluation import Evaluation, evaluate
from tcountdb_compute.evolution.tuner import Tuner
from tcountdb_compute.strategy.tuning import Run, run_once
from tcountdb_compute.waring.policy import Policy
from tcountdb_server.workers.tasks.cancellation import Cancellation


def try_policy(
    policy: Policy,
    dimension: int,
    start: list[int],
    seed: int,
    work: int,
    cancellation: Cancellation,
) -> Run:
    return run_once(policy, dimension, start, seed, work, cancellation.stops, cancellation.deadline)


def try_tuner(
    tuner: Tuner,
    dimension: int,
    known: list[list[int]],
    seed: int,
    work: int,
    cancellation: Cancellation,
) -> Evaluation:
    return evaluate(tuner, dimension, known, seed, work, cancellation.stops, cancellation.deadline)
