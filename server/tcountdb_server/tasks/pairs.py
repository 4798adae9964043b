"""Replacing runs of gates on two wires by their optimum."""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import t_count
from tcountdb_compute.phase.pairs import group_by_pairs, improvable, problem_of, replace_groups
from tcountdb_compute.two_qubit.problem import Problem
from tcountdb_compute.verify.proof import Step
from tcountdb_server.tasks.circuits import Draft
from tcountdb_server.tasks.parcel import Parcel
from tcountdb_server.tasks.unitaries import circuit


@dataclass(frozen=True)
class Runs:
    """`problems` holds the runs worth solving, by their number among the groups."""

    groups: Parcel[list[list[int]]]
    problems: dict[int, Problem]
    t_counts: dict[int, int]


def find(draft: Draft) -> Runs:
    gates = draft.gates.open()
    if draft.is_one_run:
        groups, problems = [list(range(len(gates)))], {0: problem_of(gates)}
    else:
        groups = group_by_pairs(gates, draft.kept)
        problems = improvable(gates, groups)
    return Runs(Parcel(groups), problems, {key: t_count(p.gates) for key, p in problems.items()})


def apply(draft: Draft, runs: Runs, words: dict[int, list[int]]) -> tuple[Draft, Parcel[Step]]:
    better = {number: circuit(runs.problems[number], word)[0] for number, word in words.items()}
    return draft.after(replace_groups(draft.gates.open(), runs.groups.open(), better))
