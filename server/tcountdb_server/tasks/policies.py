"""Trying out a policy or a tuner."""

from tcountdb_compute.evolution.evaluation import Evaluation, evaluate
from tcountdb_compute.evolution.tuner import Tuner
from tcountdb_compute.strategy.tuning import Run, run_once
from tcountdb_compute.waring.policy import Policy
from tcountdb_server.tasks.leash import Leash


def try_policy(
    policy: Policy, dimension: int, start: list[int], seed: int, work: int, leash: Leash
) -> Run:
    return run_once(policy, dimension, start, seed, work, leash.stops, leash.deadline)


def try_tuner(
    tuner: Tuner, dimension: int, known: list[list[int]], seed: int, work: int, leash: Leash
) -> Evaluation:
    return evaluate(tuner, dimension, known, seed, work, leash.stops, leash.deadline)
