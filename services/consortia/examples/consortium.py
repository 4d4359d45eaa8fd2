"""A generated research consortium, with countries, small firms and a package."""

import random
from typing import Any

Json = dict[str, Any]

_EXCELLENCE = ["fair", "good", "very good", "excellent"]
_COUNTRIES = {
    # country: (its price level, the stems of its organisations' names)
    "Portugal": (0.80, ["Alvorim", "Brisamar", "Castelume", "Dourela", "Estivalo"]),
    "Poland": (0.85, ["Jarzmin", "Kalinor", "Lesnica", "Morawin"]),
    "Germany": (1.15, ["Nordhalm", "Osterlin", "Pfalzau", "Quellberg"]),
    "Finland": (1.20, ["Rantavo", "Salmiko", "Tuulema"]),
    "Italy": (1.05, ["Ulivara", "Ventoro", "Zafferi", "Albesca"]),
}
_KINDS = [
    # the end of its name, whether it is a small firm, its turnover in millions, and what it can do
    ("University", False, (60, 200), ["management", "cell research", "control software", "evaluation"]),
    ("Systems", True, (1, 9), ["power electronics", "control software", "outreach"]),
    ("Marine", False, (40, 300), ["management", "cell research", "power electronics", "pilot", "evaluation"]),
    ("Labs", True, (1, 9), ["cell research", "evaluation", "outreach"]),
]
_WORK = {
    # id: (name, resource, usual price, days, predecessors)
    "wp1": ("Coordination", "management", 220_000, 720, []),
    "wp2": ("Battery cells", "cell research", 640_000, 300, []),
    "wp3": ("Charging converter", "power electronics", 520_000, 270, []),
    "wp4": ("Energy management", "control software", 380_000, 240, []),
    "wp5": ("Harbour pilot", "pilot", 760_000, 270, ["wp2", "wp3", "wp4"]),
    "wp6": ("Evaluation", "evaluation", 180_000, 120, ["wp5"]),
    "wp7": ("Dissemination", "outreach", 120_000, 720, []),
}
_RULES: list[Json] = [
    {"name": "Three countries", "measure": "distinct", "criterion": "country", "at_least": 3},
    {
        "name": "Small firms",
        "measure": "cost_share",
        "of": {"criterion": "sme", "op": "=", "value": True},
        "at_least": 0.25,
    },
    {"name": "No country dominates", "measure": "cost_share", "each": "country", "at_most": 0.5},
    {"name": "Independent evaluation", "measure": "partners", "activities": ["wp5", "wp6"], "at_least": 2},
]
_PACKAGE = "castelume-marine", ["wp3", "wp5"], 0.88


def request() -> Json:
    """Seven work packages on electric ferries, among twenty organisations from five countries."""
    network = _network(random.Random(1))
    activities = [
        {"id": id_, "name": name, "resource": resource, "duration": days, "after": after}
        for id_, (name, resource, _, days, after) in _WORK.items()
    ]
    project = {"id": "ferries", "name": "Electric ferries", "budget": 3_000_000, "activities": activities}
    return {
        "projects": [project | {"packages": [_package(network)]}],
        "objectives": [{"criterion": "total_cost", "weight": 60}, {"criterion": "excellence", "weight": 40}],
        "rules": [dict(rule) for rule in _RULES],
        "network": network,
    }


def _network(rng: random.Random) -> Json:
    places = [(country, level, stem) for country, (level, stems) in _COUNTRIES.items() for stem in stems]
    return {
        "name": "Research partners (generated)",
        "currency": "EUR",
        "criteria": [
            {"id": "country", "name": "Country", "type": "category"},
            {"id": "sme", "name": "Small firm", "type": "binary", "goal": "max", "informative": True},
            {
                "id": "turnover",
                "name": "Turnover",
                "type": "number",
                "goal": "max",
                "unit": "EUR",
                "informative": True,
            },
            {
                "id": "excellence",
                "name": "Excellence",
                "type": "linguistic",
                "goal": "max",
                "terms": _EXCELLENCE,
            },
        ],
        "companies": [_organisation(index, *place, rng) for index, place in enumerate(places)],
    }


def _organisation(index: int, country: str, level: float, stem: str, rng: random.Random) -> Json:
    kind, is_small, turnover, resources = _KINDS[index % len(_KINDS)]
    grade = rng.randrange(len(_EXCELLENCE))
    factor = level * (0.9 + 0.06 * grade + 0.15 * is_small)
    prices = {resource: price for _, resource, price, _, _ in _WORK.values()}
    return {
        "id": f"{stem}-{kind}".lower(),
        "name": f"{stem} {kind}",
        "values": {
            "country": country,
            "sme": is_small,
            "turnover": rng.randrange(*turnover) * 1_000_000,
            "excellence": _EXCELLENCE[grade],
        },
        "offers": [
            {"resource": name, "fixed_cost": round(prices[name] * factor * rng.uniform(0.95, 1.05), -3)}
            for name in resources
        ],
    }


def _package(network: Json) -> Json:
    company, activities, factor = _PACKAGE
    offers = next(each["offers"] for each in network["companies"] if each["id"] == company)
    resources = [_WORK[activity][1] for activity in activities]
    apart = sum(offer["fixed_cost"] for offer in offers if offer["resource"] in resources)
    return {"company": company, "activities": activities, "cost": round(apart * factor, -3)}
