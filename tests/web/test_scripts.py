"""The console's calculations, run in Chromium. It must write figures as the report and the API do."""

import datetime
import random

import jsonpatch
import pytest

from consortia.model.common import text
from consortia.model.network.dates import Dates
from consortia.model.ranking.bounds import bound_text
from consortia.model.schema.network import Calendar
from consortia.model.schema.selection import Bound, ObjectiveInfo
from consortia.web.report import words
from tests.support.browser import watched_page

EPOCH = datetime.date(2027, 3, 1)


@pytest.fixture(scope="module")
def call(browser, system):
    """The results of a module's function, for each list of arguments."""
    with watched_page(browser) as page:
        page.goto(f"{system.url}/healthz")
        script = """async ([module, name, calls]) => {
            const called = (await import(`/console/${module}`))[name];
            return calls.map((given) => called(...given));
        }"""
        yield lambda module, name, calls: page.evaluate(script, [module, name, calls])


def test_figures_read_the_same_in_both_languages(call):
    draw = random.Random(0)
    numbers = [
        0,
        0.5,
        2.5,
        1234.5,
        1e15,
        *(draw.uniform(-1, 1) * 10 ** draw.randint(-6, 9) for _ in range(300)),
    ]
    shares = [0, 1, 0.001, 0.999, 0.125, *(draw.random() for _ in range(100))]

    for name, twin, values in (
        ("figure", text.figure, numbers),
        ("amount", text.amount, numbers),
        ("percent", words.percent, shares),
        ("weightText", text.weight_text, shares),
    ):
        assert call("common/format.js", name, [[value] for value in values]) == list(map(twin, values))


def test_values_read_the_same_in_both_languages(call):
    kinds = [
        {"type": "linguistic", "aggregate": "mean", "terms": list("abcdefg")},
        {"type": "linguistic", "aggregate": "mean", "terms": list("abcde")},
        {"type": "linguistic", "aggregate": "sum", "terms": ["low", "high"]},
        {"type": "binary", "aggregate": "mean"},
        {"type": "percentage", "aggregate": "mean"},
        {"type": "number", "aggregate": "sum", "unit": "km"},
    ]
    infos = [ObjectiveInfo(criterion="c", name="C", goal="max", **kind) for kind in kinds]
    cases = [(info, step / 24) for info in infos for step in range(25)]

    assert call("common/format.js", "valueText", [[info.to_data(), value] for info, value in cases]) == [
        words.short_value(value, info) for info, value in cases
    ]


@pytest.mark.parametrize(
    ("start", "finish", "epoch", "calendar", "text"),
    [
        (0, 67, EPOCH, None, "1 Mar to 7 May 2027"),
        (300, 366.5, EPOCH, None, "26 Dec 2027 to 1 Mar 2028"),
        (3, 71.77, None, None, "day 3 to 71.8"),
        (0, 1e9, EPOCH, None, "1 Mar 2027 to day 1,000,000,000"),
        (0, 12, EPOCH, Calendar(), "1 Mar to 12 Mar 2027"),
        (4, 5, EPOCH, Calendar(), "5 Mar 2027"),
        (7, 7, EPOCH, Calendar(), "8 Mar 2027"),
    ],
)
def test_periods(call, start, finish, epoch, calendar, text):
    given = [{"start": start, "finish": finish}, epoch and epoch.isoformat(), calendar and calendar.to_data()]

    assert Dates(epoch, calendar).period(start, finish) == text
    assert call("common/calendar.js", "periodText", [given]) == [text]


@pytest.mark.parametrize(
    ("figures", "text"),
    [
        (
            ("makespan", 197, 195, 2 / 197),
            "finish in under 195 days; the fastest found takes 197 days, a gap of 1%",
        ),
        (("makespan", 40, 40, 0), "finish in under 40 days, which is what the fastest found takes"),
        (
            ("total_cost", 8000, 7987.5, 0.0015625),
            "cost less than €7,987.50; the cheapest found costs €8,000, a gap of 0.16%",
        ),
    ],
)
def test_bounds(call, figures, text):
    bound = Bound(**dict(zip(("criterion", "best", "bound", "gap"), figures, strict=True)))

    assert bound_text(bound, "€") == f"No team can {text}."
    assert call("decision/figures.js", "boundText", [[bound.to_data(), "€"]]) == [f"No team can {text}."]


def test_a_slider_leaves_the_other_weights_their_proportions(call):
    moves = [
        [{"a": 0.5, "b": 0.3, "c": 0.2}, "a", 0.9],
        [{"a": 1, "b": 0, "c": 0, "changes": 0}, "a", 0.4],
        [{"a": 1, "changes": 0}, "a", 0.25],
    ]
    assert call("decision/weights.js", "shifted", moves) == [
        pytest.approx({"a": 0.9, "b": 0.06, "c": 0.04}),
        pytest.approx({"a": 0.4, "b": 0.3, "c": 0.3, "changes": 0}),
        pytest.approx({"a": 0.25, "changes": 0.75}),
    ]


def test_a_remedy_is_applied_as_jsonpatch_applies_it(call):
    document = {"list": [1, 2, 3], "a/b": {"~c": 1}, "budget": 5}
    patch = [
        {"op": "add", "path": "/budget", "value": 9},
        {"op": "remove", "path": "/list/1"},
        {"op": "add", "path": "/list/0", "value": 0},
        {"op": "add", "path": "/list/-", "value": {"x": []}},
        {"op": "remove", "path": "/a~1b/~0c"},
    ]
    assert call("decision/rerun.js", "patched", [[document, patch]]) == [
        jsonpatch.apply_patch(document, patch)
    ]
