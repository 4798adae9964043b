import json
import math

import pytest

from tcountdb_compute.cp.terms import expand
from tcountdb_compute.errors import InputError
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.actions import ActionFinder
from tcountdb_compute.waring.policy import Controls, Policy, read_policy
from tcountdb_compute.waring.tensor import tensor_of_parities
from tcountdb_compute.waring.vartodd import VarTodd
from tests.samples import field_terms

PARITIES = expand(field_terms(0b10011))
TENSOR = tensor_of_parities(PARITIES, 12)


def policy_of(**controls):
    return read_policy(json.dumps(controls).encode())


def actions(**controls):
    finder = ActionFinder(len(PARITIES), 12, Random(0))
    return finder.find(PARITIES, Controls(**controls), True, math.inf)


def course(**controls):
    search, chance = VarTodd(policy_of(**controls), 12, PARITIES), Random(1)
    for _ in range(40):
        search.step(chance, math.inf)
    return search.best_path


def test_a_policy_is_saved_and_loaded_with_its_schedules():
    policy = policy_of(
        temperature={"thresholds": [100, 50], "values": [3, 2, 1]}, pool_weights=[1, 2, 3, 4, 5]
    )
    assert [policy.at(columns).temperature for columns in (100, 99, 50, 49)] == [3, 2, 2, 1]
    assert read_policy(policy.to_json().encode("utf-16")) == policy != Policy()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[", "not valid JSON"),
        ("[]", "JSON object"),
        ('{"heat": 1}', "unknown control 'heat'"),
        ('{"todd_width": 1.5}', "whole number from 1"),
        ('{"temperature": NaN}', "a number from"),
        ('{"try_only_tohpe": 1}', "true or false"),
        ('{"pool_weights": [1]}', "list of 5"),
        ('{"todd_width": {"thresholds": [1, 2], "values": [1, 1, 1]}}', "falling"),
    ],
)
def test_bad_policies_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_policy(content.encode())


def test_every_action_keeps_the_tensor_and_gains_what_it_says():
    found = actions(try_only_tohpe=False, min_z_to_research=10**6, min_reduction=0, max_tohpe=99)
    assert {0, 2} <= {action.gain for action in found}
    for action in found:
        after = action.applied(PARITIES)
        assert len(after) == len(PARITIES) - action.gain
        assert tensor_of_parities(after, 12) == TENSOR


def test_the_filters_hold():
    wide = {"try_only_tohpe": False, "min_z_to_research": 10**6}
    assert {action.gain for action in actions(**wide, min_reduction=2, max_reduction=2)} == {2}
    assert len(actions(max_tohpe=3, min_pool_size=1)) == 3
    assert len(actions(**wide, max_from_single_ns=1)) < len(actions(**wide, max_from_single_ns=3))


CHANGES = {
    "min_z_to_research": 10**5,
    "gen_part": 0.3,
    "num_samples": 3,
    "max_tohpe": 1,
    "tohpe_num_best": 0,
    "try_only_tohpe": False,
    "min_pool_size": 30,
    "max_pool_size": 1,
    "max_from_single_ns": 1,
    "max_reduction": 2,
    "beamsearch_width": 1,
    "todd_width": 1,
    "temperature": 100,
    "final_weights": [-1, 0, 0, 1, 0, 0],
    "final_centers": [1] * 6,
    "restart_margin": 2,
    "plateau_moves": 0,
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_control_changes_the_course_but_not_the_tensor(name):
    base = {"plateau_moves": 2, "restart_share": 1, "max_pool_size": 6, "min_pool_size": 7}
    path = course(**base | {name: CHANGES[name]})
    assert path != course(**base)
    assert [len(state) for state in path] == sorted({len(state) for state in path}, reverse=True)
    assert all(tensor_of_parities(state, 12) == TENSOR for state in path)
