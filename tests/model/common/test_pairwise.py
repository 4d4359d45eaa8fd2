import itertools
import random

import ahpy
import pytest

from consortia.model.common.pairwise import groups_of, priorities, worst_fitting

SCALE = [*range(1, 10), *(1 / n for n in range(2, 10))]


def judged(seed, count, missing=0):
    rng, names = random.Random(seed), "abcdefghij"[:count]
    pairs = list(itertools.combinations(names, 2))
    spare = [(a, b) for a, b in pairs if ord(b) - ord(a) > 1]
    left_out = rng.sample(spare, missing)
    return tuple((a, b, rng.choice(SCALE)) for a, b in pairs if (a, b) not in left_out)


@pytest.mark.parametrize(
    ("count", "missing"), [(2, 0), (3, 0), (4, 0), (7, 0), (10, 0), (4, 1), (5, 3), (6, 4)]
)
def test_weights_and_consistency_are_those_of_ahpy(count, missing):
    for seed in range(3):
        ratios = judged(seed, count, missing)
        peer = ahpy.Compare("peer", {(a, b): r for a, b, r in ratios}, precision=7, random_index="saaty")
        weights, consistency = priorities(ratios)
        assert weights == pytest.approx(peer.local_weights, abs=2e-4)
        assert consistency == pytest.approx(peer.consistency_ratio, abs=1e-4)


def test_a_chain_of_comparisons_is_consistent_however_steep():
    weights, consistency = priorities(tuple((str(n), str(n + 1), 1000.0) for n in range(19)))
    assert (consistency, weights["0"] / weights["1"]) == (0, pytest.approx(1000))


def test_the_comparison_that_was_turned_round_fits_worst():
    true = {"a": 8, "b": 4, "c": 2, "d": 1, "e": 1}
    ratios = [(a, b, true[a] / true[b]) for a, b in itertools.combinations(true, 2)]
    ratios[2] = ("a", "d", 1 / 8)
    assert worst_fitting(tuple(ratios)) == (2, pytest.approx(8))


def test_groups_are_what_the_pairs_connect():
    groups = groups_of("abcde", [("a", "b"), ("d", "c"), ("e", "a")])
    assert sorted(map(sorted, groups)) == [["a", "b", "e"], ["c", "d"]]
