"""Runs of gates on two wires, which exact synthesis can replace."""

from typing import Final

from tcountdb_compute.circuit.gates import (
    CCZ,
    KEPT,
    NONE,
    Gate,
    active_wires,
    as_t_gates,
    relabel,
    t_count,
)
from tcountdb_compute.two_qubit.problem import Problem, of_gates
from tcountdb_compute.verify.proof import Rewrite

# With fewer T gates, merging has already found the optimum.
_FEWEST_T: Final = 5


def group_by_pairs(gates: list[Gate], kept: list[tuple[int, ...]]) -> list[list[int]]:
    """The positions of all gates, in groups that can stand one after another.

    A group is a longest run on two wires, or a gate or run that belongs to none.
    """
    groups: list[list[int]] = []
    current: dict[int, list[int]] = {}  # the run that each wire is in
    waiting: dict[int, list[int]] = {}  # one-qubit gates on a wire that is in no run
    for position, (kind, a, b, c) in enumerate(gates):
        if kind in (KEPT, CCZ):
            for wire in kept[a] if kind == KEPT else (a, b, c):
                current.pop(wire, None)
                groups += [waiting.pop(wire)] if wire in waiting else []
            groups.append([position])
        elif b == NONE:
            (current[a] if a in current else waiting.setdefault(a, [])).append(position)
        elif a in current and current[a] is current.get(b):
            current[a].append(position)
        else:
            current[a] = current[b] = [*waiting.pop(a, []), *waiting.pop(b, []), position]
            groups.append(current[a])
    return groups + list(waiting.values())


def problem_of(run: list[Gate]) -> Problem:
    wires = active_wires(run)
    local = relabel(as_t_gates(run), {wire: index for index, wire in enumerate(wires)})
    return of_gates(local, len(wires), 0.0)


def improvable(gates: list[Gate], groups: list[list[int]]) -> dict[int, Problem]:
    """By number, the groups whose T-count is above their minor bound."""
    problems: dict[int, Problem] = {}
    for number, group in enumerate(groups):
        run = [gates[position] for position in group] if len(group) > _FEWEST_T else []
        if t_count(run) >= _FEWEST_T:
            problem = problem_of(run)
            if problem.matrix.minor_bound() < t_count(run):
                problems[number] = problem
    return problems


def replace_groups(
    gates: list[Gate], groups: list[list[int]], better: dict[int, list[Gate]]
) -> Rewrite:
    """Put circuits on wires 0 and 1 in the place of the groups with those numbers."""
    step = Rewrite([], [], [], [])
    for number, group in enumerate(groups):
        run = [gates[position] for position in group]
        if number in better:
            run = relabel(better[number], dict(enumerate(active_wires(run))))
        step.order.extend(group)
        step.output.extend(run)
        step.cuts.append((len(step.order), len(step.output)))
    return step
