import random

from consortia.model.reselection.booking import CapacityNeed, shortfalls
from consortia.model.schema.network import Network
from consortia.model.schema.operation.situation import Held


def network_with(**offer):
    company = {"id": "a", "offers": [{"resource": "cut"} | offer]}
    return Network.model_validate({"criteria": [], "companies": [company]})


def test_shortfalls_are_those_of_a_count_day_by_day():
    draw, seen = random.Random(1), set()

    def held():
        start = draw.randrange(12)
        return Held("a", "cut", draw.randrange(4), start, start + draw.randrange(5))

    for _ in range(500):
        periods = draw.choice([None, [], [{"from": 1, "to": 6}, {"from": 6, "to": 14, "capacity": 3}]])
        supply = [5 if periods is None else 0] * 20
        for period in periods or ():
            supply[period["from"] : period["to"]] = [period.get("capacity", 5)] * (
                period["to"] - period["from"]
            )
        others = [held() for _ in range(3)]
        needs = [CapacityNeed("p", str(number), held()) for number in range(3)]
        everyone = [*others, *(need.held for need in needs)]
        spare = [
            supply[day] - sum(h.quantity for h in everyone if h.start <= day < h.finish) for day in range(20)
        ]
        expected = {}
        for need in needs:
            quantity, start, finish = need.held.quantity, need.held.start, need.held.finish
            if quantity and (short := [day for day in range(start, finish) if spare[day] < 0]):
                expected[need] = short[0], max(0, spare[short[0]] + quantity)
        found = shortfalls(network_with(capacity=5, available=periods), needs, others)
        assert {need: (day, free) for need, day, free in found} == expected
        seen.add(len(found))
    assert seen == {0, 1, 2, 3}


def test_rounding_in_dates_and_quantities_is_no_shortfall():
    others = [Held("a", "cut", 0.3, 0, 0.1 + 0.2), Held("a", "cut", 0.1, 0.3, 9)]
    assert (
        shortfalls(
            network_with(capacity=0.3), [CapacityNeed("p", "x", Held("a", "cut", 0.2, 0.3, 9))], others
        )
        == []
    )
