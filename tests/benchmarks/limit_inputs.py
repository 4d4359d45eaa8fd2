"""Generated inputs that are as large as the limits allow."""

import random

import orjson

from consortia.model.common.limits import DEFAULT_LIMITS as LIMITS
from consortia.model.common.stored import footprint


def numbers(names):
    return [{"id": name, "type": "number", "goal": "min"} for name in names]


def largest_network(companies=LIMITS.companies, edges=LIMITS.edges):
    """At the limits on companies and edges, and within 5% of that on a body."""
    draw, ratings, relations = random.Random(0), [f"c{n}" for n in range(20)], ["trust", "distance", "fit"]

    def values(names):
        return {name: draw.randint(1000, 9999) for name in names}

    def offer(number):
        return {"resource": f"r{number % 500}", "capacity": 100, "unit_cost": draw.randint(10, 99)}

    def edge(number):
        source = number % companies
        target = (source + 1 + number // companies) % companies
        return {"from": f"co{source}", "to": f"co{target}", "values": values(relations)}

    return {
        "criteria": numbers(ratings) + [c | {"on": "edge", "default": 5000} for c in numbers(relations)],
        "companies": [
            {"id": f"co{n}", "values": values(ratings), "offers": [offer(n + k) for k in range(4)]}
            for n in range(companies)
        ],
        "edges": [edge(number) for number in range(edges)],
    }


def most_offers():
    """Nothing but offers, which take the most memory for each byte, within 5% of `parsed_bytes`."""
    offers = [{"resource": f"r{n}"} for n in range(500)]
    count = int(0.99 * LIMITS.parsed_bytes / footprint(orjson.dumps({"id": "co1000", "offers": offers})))
    return {"criteria": [], "companies": [{"id": f"co{n}", "offers": offers} for n in range(count)]}


def small_project(network_id):
    """For the largest network."""
    activities = [{"id": f"a{n}", "resource": f"r{10 * n}", "duration": 10} for n in range(3)]
    return {
        "network_id": network_id,
        "projects": [{"id": "p", "activities": activities}],
        "objectives": [{"criterion": name} for name in ("total_cost", "c0", "trust")],
        "options": {"time_limit": 2},
    }


def wide_request(companies=200, activities=LIMITS.activities, objectives=6, resources=10, **options):
    """Small to send, with a front that has no end. Its candidates are companies * activities / resources."""
    draw, names = random.Random(0), [f"c{n}" for n in range(objectives)]
    offered = [
        {
            "id": f"co{n}",
            "values": {name: draw.randint(1, 1000) for name in names},
            "offers": [{"resource": f"r{n % resources}", "unit_cost": draw.randint(10, 99)}],
        }
        for n in range(companies)
    ]
    work = [{"id": f"a{n}", "resource": f"r{n % resources}", "duration": 1} for n in range(activities)]
    return {
        "network": {"criteria": numbers(names), "companies": offered},
        "projects": [{"id": "p", "activities": work}],
        "objectives": [{"criterion": name} for name in names],
        "options": {"max_alternatives": LIMITS.max_alternatives} | options,
    }


def with_rules(request, count):
    rules = [{"measure": "cost_share", "each": "company", "at_most": 0.5 + n / 1000} for n in range(count)]
    return request | {"rules": rules}


def tree(stages=LIMITS.stages, samples=LIMITS.samples):
    branches = [{"probability": 0.5, "demand": {"type": "normal", "mean": m, "sd": 10}} for m in (100, 200)]
    return {"stages": [{"branches": branches}] * stages, "samples": samples}


def table(rows=LIMITS.table_rows):
    draw, names = random.Random(0), [f"c{n}" for n in range(LIMITS.objectives)]
    rated = [{"id": f"t{n}", "values": {name: draw.randint(1, 1000) for name in names}} for n in range(rows)]
    return {"criteria": numbers(names), "alternatives": rated}


def scorecard(criteria):
    draw, header = random.Random(0), ["Supplier", *(f"Score {n}" for n in range(criteria))]
    rows = ([f"Firm {n}", *draw.choices(range(100, 1000), k=criteria)] for n in range(LIMITS.companies))
    return "\n".join(",".join(map(str, row)) for row in (header, *rows))


def empty_objects(document, size):
    """JSON of exactly `size` bytes, whose "..." is a list of `{}`: the most memory for each byte."""
    before, after = orjson.dumps(document).split(b'"..."')
    room = size - len(before) - len(after) - len(b"[{}]")
    return before + b"[" + b"{}," * (room // 3) + b" " * (room % 3) + b"{}]" + after


def event(number, kind, **data):
    return {
        "specversion": "1.0",
        "source": "erp",
        "id": str(number),
        "type": f"consortia.{kind}",
        "data": data,
    }
