"""Trying out a policy."""

from tcountdb_compute.strategy.tuning import Run, run_once
from tcountdb_compute.waring.policy import Policy
from tcountdb_server.tasks.leash import Leash


def try_policy(
    policy: Policy, dimension: int, start: list[int], seed: int, work: int, leash: Leash
) -> Run:
    return run_once(policy, dimension, start, seed, work, leash.stops, leash.deadline)
