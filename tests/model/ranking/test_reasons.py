import numpy as np
import pytest

from consortia.gateway.tables import TABLE
from consortia.model.ranking.reasons import contrast, value_text
from consortia.model.schema.selection import ObjectiveInfo
from tests.support.tables import number_table, ranked


def info(kind, aggregate="mean", **more):
    return ObjectiveInfo(criterion="c", name="C", type=kind, goal="max", aggregate=aggregate, **more)


@pytest.mark.parametrize("seed", range(10))
def test_the_parts_add_up_to_the_closeness_and_to_the_margin(seed):
    rng = np.random.default_rng(seed)
    ranking = ranked(
        number_table(rng.random((6, 4)), rng.random(4), rng.choice(["min", "max"], 4), rank_shares=0)
    )
    first, second = ranking.alternatives[:2]
    parts, against = ranking.explanation.contributions, ranking.explanation.runner_up
    assert sum(part.contribution for part in parts) == pytest.approx(first.closeness)
    assert sum(part.shortfall for part in parts) == pytest.approx(1 - first.closeness)
    assert (against.alternative, against.margin) == (
        second.id,
        pytest.approx(first.closeness - second.closeness),
    )
    assert sum(difference.effect for difference in against.differences) == pytest.approx(against.margin)
    assert all((d.effect > 0) == (d.favours == "winner") for d in against.differences)


def test_the_winner_is_compared_in_the_users_own_words():
    rows = [
        {"id": "n", "name": "North", "values": {"price": 950, "lead_time": 10, "quality": "good"}},
        {"id": "w", "name": "West", "values": {"price": 1500, "lead_time": 10, "quality": "excellent"}},
    ]
    against = ranked(TABLE | {"alternatives": rows}).explanation.runner_up
    assert against.summary == (
        "North beats West on price (950 EUR against 1,500 EUR). "
        "That outweighs being worse on quality (good against excellent)."
    )
    assert (against.differences[1].favours, against.differences[1].detail) == ("neither", "10 days for both")


def test_a_tie_is_not_called_a_win():
    against = ranked(number_table([[1, 0], [0, 1]])).explanation.runner_up
    assert against.margin == 0
    assert against.summary.startswith("a0 ties with a1")


def test_a_single_alternative_has_no_runner_up():
    assert ranked(number_table([[1]])).explanation.runner_up is None


@pytest.mark.parametrize(
    ("objective", "value", "text"),
    [
        (info("number", unit="km"), 12345.678, "12,346 km"),
        (info("number"), -0.012345, "-0.01235"),
        (info("percentage"), 87.26, "87.3%"),
        (info("binary"), 1, "yes"),
        (info("binary"), 2 / 3, "yes in 66.7% of the work"),
        (info("binary", "sum"), 2, "2"),
        (info("linguistic", terms=["low", "mid", "high"]), 0.5, "mid"),
        (info("linguistic", terms=["low", "mid", "high"]), 0.875, "about high (0.88)"),
    ],
)
def test_values_read_in_their_units_and_words(objective, value, text):
    assert value_text(objective, value) == text


def test_values_that_differ_never_read_the_same():
    assert contrast(info("number"), 1000.01, 1000.04) == "1,000.01 against 1,000.04"


@pytest.mark.parametrize(
    ("one", "other", "text"),
    [
        (1, 0.5, "high against mid"),
        (0.601, 0.6, "0.601 against 0.6, both about mid"),
        (0.8, 0.5, "0.8 against 0.5, or about high against mid"),
        (0.6, 0.6, "about mid for both"),
    ],
)
def test_means_of_terms_are_compared_in_figures_and_words(one, other, text):
    assert contrast(info("linguistic", terms=["low", "mid", "high"]), one, other) == text
