"""Each method of the search on its own. Small tenders would otherwise all be settled by branch and bound."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from consortia.model.compiler.compile import compile_request
from consortia.model.compiler.scoring import score
from consortia.model.compiler.splits.pieces import piecewise
from consortia.model.messages.problem import VALUE
from consortia.model.validation import parse_request
from consortia.search.control import Control
from consortia.search.front.archive import FEWEST_BREACHES, members
from consortia.search.milp.teams import Query, TeamProgram
from consortia.search.parallel import ParallelSearch
from consortia.search.parameters import Parameters
from consortia.search.scalarization import for_fewest_breaches, single_column
from consortia.search.solve import solve
from consortia.search.space import tallies
from consortia.search.space.layout import prepare
from consortia.search.space.waivers import with_waivers
from consortia.search.splits.propose import propose
from tests.selection.rules.tenders import Tender, random_tender

SEEDS = range(100, 135)


@pytest.fixture(params=["written out", "kept"], autouse=True)
def _totals(request, monkeypatch):
    """Only a large request would keep its totals as tallies."""
    if request.param == "kept":
        monkeypatch.setattr(tallies, "_GROWTH", 0)
        monkeypatch.setattr(tallies, "_SPARE_ENTRIES", 0)


def compiled_of(asked):
    parsed = parse_request(asked)
    return compile_request(parsed, parsed.network)


def points(problem, front):
    return {tuple(row) for row in score(problem, front.choices, front.starts)[..., VALUE].round(6).tolist()}


def searches():
    """For each tender that has a team, a search for its least cost, with that and its fewest breaches."""
    for seed in SEEDS:
        asked = random_tender(seed) | {"objectives": [{"criterion": "total_cost"}]}
        tender, problem = Tender(asked), compiled_of(asked).problem
        if teams := tender.best_teams():
            problem, _ = with_waivers(problem, np.zeros((0, len(tender.work)), np.int64))
            with ThreadPoolExecutor(1) as pool:
                search = ParallelSearch(prepare(problem), Parameters(), Control(), pool)
                yield search, min(map(tender.point, teams))[0], tender.breaches(teams[0])


def best_of(search):
    archive = search.archive
    return archive.values[members(archive), 0].min(initial=math.inf), archive.counts[FEWEST_BREACHES]


def test_branch_and_bound_lists_the_front():
    for seed in SEEDS:
        asked = random_tender(seed, firms=6, lots=5)
        problem = compiled_of(asked).problem
        front = solve(problem, Parameters())
        assert (points(problem, front), front.complete) == (Tender(asked).front(), True), seed


def test_the_relaxation_bounds_the_least_cost_and_sees_the_rules():
    raised = 0
    for search, least, _ in searches():
        cost = search.space.values[:, 0].copy()
        bound = search.main_worker.solve_relaxation(cost)[0].lower_bound
        assert bound <= least + 1e-5
        raised += bound > np.minimum.reduceat(cost, search.space.first_option[:-1]).sum() + 0.1
    assert raised >= 5


def test_annealing_keeps_the_rules_and_mostly_finds_the_least_cost():
    gaps = []
    for search, least, breaches in searches():
        for goal in [for_fewest_breaches(search.space), *[single_column(search.space, 0)] * 3]:
            search.main_worker.optimise(goal, 2_000_000)
            search.tighten_and_report()
        assert best_of(search)[1] == breaches
        gaps.append(best_of(search)[0] - least)
    assert min(gaps) > -1e-6
    assert np.quantile(gaps, 0.9) < 1e-6


def test_the_integer_program_proves_the_least_cost():
    for search, least, breaches in searches():
        program = TeamProgram(search.main_worker, search.control)
        for goal in for_fewest_breaches(search.space), single_column(search.space, 0):
            answer = program.solve(Query(goal.weights, np.full(1, np.inf), np.inf, None, 10**12))
            search.tighten_and_report()
        assert (*best_of(search), answer.bound) == pytest.approx((least, breaches, least))


def test_the_program_for_shares_proves_the_least_cost():
    for seed in SEEDS[:21]:
        asked = random_tender(seed, splits=True)
        (bound,) = propose(piecewise(compiled_of(asked)).split_problem, Parameters()).bounds
        assert bound == pytest.approx(min(Tender(asked).front(), default=[math.inf])[0]), seed
