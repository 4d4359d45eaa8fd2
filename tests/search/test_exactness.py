"""`solve` against brute force, across every rule and every kind of objective."""

import numpy as np
import pytest

from consortia.model.compiler.scoring import closeness, score
from consortia.model.messages.problem import FREE, VALUE
from consortia.search import auto
from consortia.search.solve import solve
from consortia.search.space import pairwise
from tests.search.brute_force import true_front, verified
from tests.search.harness import MIXES, NODE, TOTAL, UNHURRIED, varied_problem
from tests.search.problems import FEATURES, random_problem


def assert_proves_the_front(problem, seeds=None):
    front, (breaches, points) = solve(problem, UNHURRIED, seeds), true_front(problem)
    found_breaches, found = verified(problem, front)
    assert (front.complete, front.stopped_by) == (True, "proof")
    assert found_breaches == breaches
    assert found == pytest.approx(points, abs=1e-6)
    if points:
        assert front.closeness_bound == pytest.approx(max(points.values()), abs=1e-6)
    return bool(points)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_rule_under_every_kind_of_objective(feature):
    problems = [
        random_problem(seed, kinds, [feature], activities=4) for kinds in MIXES.values() for seed in range(2)
    ]
    assert sum(map(assert_proves_the_front, problems)) >= len(problems) / 2


@pytest.mark.parametrize("mix", MIXES)
def test_rules_in_combination(mix):
    feasible = [assert_proves_the_front(varied_problem(seed, mix)) for seed in range(10)]
    assert sum(feasible) >= 4


@pytest.mark.parametrize("mix", MIXES)
def test_the_rounds_that_larger_problems_need_reach_the_same_proof(mix, monkeypatch):
    for name, value in {"_TINY_ENUMERATION": 0, "_FEW_TEAMS": 1, "_FIRST_ROUND": 100_000}.items():
        monkeypatch.setattr(auto, name, value)
    feasible = [assert_proves_the_front(varied_problem(seed, mix)) for seed in range(100, 110)]
    assert sum(feasible) >= 3


def test_edges_without_a_table(monkeypatch):
    monkeypatch.setattr(pairwise, "_LARGEST_TABLE", 0)
    assert sum(assert_proves_the_front(varied_problem(seed, "edges")) for seed in range(50, 65)) >= 5


def test_an_impossible_problem_gives_an_empty_complete_front():
    problem = random_problem(0)
    front = solve(problem._replace(budget=np.zeros(2)), UNHURRIED)
    assert (front.choices.shape, front.complete, front.stopped_by) == ((0, 5), True, "proof")


def test_a_lower_bound_on_the_makespan_that_only_waiting_would_meet_is_not_called_impossible():
    problem = random_problem(0, MIXES["makespan"])
    at_least = problem.objectives._replace(at_least=np.array([-np.inf, 1_000]))
    front = solve(problem._replace(objectives=at_least), UNHURRIED)
    assert (front.found, front.complete, front.stopped_by) == (0, False, "effort")


def test_seeds_may_be_partial_misplaced_or_against_the_rules():
    problem = random_problem(3, features=["budget", "capacity"])
    costliest = problem.activities.first_option[:-1] + problem.options.cost.reshape(5, 3).argmax(axis=1)
    assert assert_proves_the_front(problem, np.array([costliest, [FREE] * 5, [0, 0, 99, FREE, 14]]))


def test_the_fewest_changes_rank_first_and_survive_thinning():
    for seed in range(10):
        problem = random_problem(seed, (NODE, NODE, TOTAL), ["leading"])
        points = true_front(problem)[1]
        fewest = min(point[2] for point in points)
        front = solve(problem, UNHURRIED._replace(max_alternatives=1))
        (measures,) = score(problem, front.choices, front.starts)
        assert measures[2, VALUE] == fewest
        assert closeness(measures, problem.objectives.weight) == pytest.approx(
            max(rank_score for point, rank_score in points.items() if point[2] == fewest), abs=1e-6
        )
        assert (front.found, front.complete) == (len(points), len(points) == 1)


def test_the_problem_is_left_as_it_was():
    problem, twin = (random_problem(1, MIXES["every kind"], ["budget", "breaches", "groups"]) for _ in "ab")
    solve(problem, UNHURRIED)
    np.testing.assert_equal(problem, twin)
