"""The look for teams with equal sums, against a list of all teams."""

import itertools
from collections import Counter

import numpy as np
import pytest

from consortia.model.common.arrays import offsets
from consortia.search.exact.shared_sums import may_share_sums


@pytest.mark.parametrize("seed", range(40))
def test_it_marks_just_the_teams_whose_sums_another_team_has(seed):
    random = np.random.default_rng(seed)
    first = offsets(random.integers(1, 5, random.integers(1, 7)))
    tenths = random.integers(-8, 9, (first[-1], random.integers(0, 4)))
    teams = np.array(list(itertools.product(*itertools.starmap(range, itertools.pairwise(first)))))
    sums = [tuple(row) for row in tenths[teams].sum(axis=1)]
    times, asked = Counter(sums), random.permutation(len(teams))[: random.integers(1, 30)]
    parts = tenths * 0.1 * 1000.0 ** np.arange(tenths.shape[1])
    assert may_share_sums(parts, first, teams[asked]).tolist() == [times[sums[row]] > 1 for row in asked]


def test_among_too_many_teams_any_may_have_an_equal():
    first, parts = offsets([100] * 10), np.random.default_rng(0).random((1000, 3))
    assert may_share_sums(parts, first, first[None, :-1]).tolist() == [True]
