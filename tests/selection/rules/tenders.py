"""Small tenders with rules and packages, and a brute force that shares no code with the product."""

import itertools
import operator
import random
from collections import defaultdict

from tests.support.requests import activity, request

MEASURES = ["cost", "quantity", "cost_share", "activities", "partners", "distinct", "sum"]
CRITERIA = [
    {"id": "country", "type": "category"},
    {"id": "small", "type": "binary", "goal": "max"},
    {"id": "margin", "type": "number", "goal": "max"},
    {"id": "faults", "type": "number", "goal": "min"},
]
COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    "in": lambda value, values: value in values,
    "not in": lambda value, values: value not in values,
}
FIRMS = {
    "A": ("DE", False, 9, {"cast": 40, "mill": 30, "coat": 20}),
    "B": ("DE", True, 2, {"cast": 44, "mill": 37}),
    "C": ("PT", True, 3, {"mill": 35, "coat": 26}),
    "D": ("NO", False, 5, {"cast": 50, "coat": 23}),
}


def foundry(*rules, packages=(), **rest):
    """Three lots in a row, of which A is the cheapest on all, at 90."""
    companies = [
        {
            "id": name,
            "values": {"country": country, "small": small, "margin": margin},
            "offers": [{"resource": lot, "fixed_cost": price} for lot, price in prices.items()],
        }
        for name, (country, small, margin, prices) in FIRMS.items()
    ]
    lots = [
        {"id": lot, "resource": lot, "duration": 5, "after": after}
        for lot, after in (("cast", []), ("mill", ["cast"]), ("coat", ["mill"]))
    ]
    project = {"packages": list(packages)}
    return request(companies, lots, criteria=CRITERIA[:3], project=project, rules=list(rules), **rest)


def partners(team):
    return "".join("+".join(p["company"] for p in work["partners"]) for work in team["assignments"])


def random_tender(seed, *, splits=False, firms=5, lots=4):
    """Its first rule has the measure `seed` modulo 7. Bounds are values that some team has, so they bind."""
    rng = random.Random(seed)
    names = "ABCDEFGH"[:firms]
    companies = [
        {
            "id": name,
            "values": {
                "country": rng.choice(["DE", "PT", "NO"]),
                "small": rng.random() < 0.5,
                "margin": rng.randint(-2, 9),
                "faults": rng.randint(0, 9),
            },
            "offers": [{"resource": "work", "fixed_cost": rng.randint(0, 9), "unit_cost": rng.randint(2, 9)}],
        }
        for name in names
    ]
    work = []
    for number in range(lots):
        bids = [{"company": name} for name in rng.sample(names, 3 if splits else rng.randint(2, 4))]
        work.append(activity(f"w{number}", quantity=rng.randint(2, 3), bids=bids))
        if splits and number < 2:
            work[-1]["split"] = {}
        else:
            work[-1]["bids"] = [bid | {"cost": rng.randint(10, 40)} for bid in bids]
    objectives = [
        "total_cost",
        *([] if splits else rng.sample(["faults", "partner_count"], rng.randint(0, 2))),
    ]
    asked = request(companies, work[:-1], criteria=CRITERIA, objectives=objectives)
    asked["projects"].append({"id": "q", "activities": work[-1:]})
    asked["options"] = {"groups": False, "time_limit": 60}
    _add_packages(asked, rng)
    measures = [MEASURES[seed % 7], *rng.choices(MEASURES, k=rng.randint(0, 2))]
    teams = list(Tender(asked).teams())
    asked["rules"] = [_random_rule(asked, measure, rng.sample(teams, 2), rng) for measure in measures]
    return asked


def _add_packages(asked, rng):
    project, tender = asked["projects"][0], Tender(asked)
    for _ in range(rng.choice([0, 2, 5])):
        firm = rng.choice(list(tender.firms)[:3])
        own = [work for work in project["activities"] if firm in [bid["company"] for bid in work["bids"]]]
        if len(own) > 1:
            lots = rng.sample(own, rng.randint(2, len(own)))
            apart = sum(tender.price(work, firm, work["quantity"]) for work in lots)
            package = {"activities": [work["id"] for work in lots], "cost": apart * rng.uniform(0.5, 1.05)}
            project.setdefault("packages", []).append({"company": firm, **package})


def _random_rule(asked, measure, teams, rng):
    tender, rule = Tender(asked), {"measure": measure}
    if measure in ("distinct", "sum"):
        rule["criterion"] = "country" if measure == "distinct" else "margin"
    if rng.random() < 0.45:
        rule["each"] = rng.choice(["company", "country"])
    if rng.random() < 0.4 or (measure == "cost_share" and "each" not in rule):
        rule["of"] = rng.choice(
            [
                {"companies": rng.sample(list(tender.firms), 2)},
                {"criterion": "small", "op": "=", "value": True},
                {"criterion": "margin", "op": ">=", "value": 3},
                {"criterion": "country", "op": "!=", "value": "DE"},
                {"criterion": "country", "op": rng.choice(["in", "not in"]), "value": ["PT", "NO"]},
            ]
        )
    rule |= rng.choice([{}, {}, {"project": "p"}, {"activities": rng.sample(list(tender.work), 2)}])
    low, high = sorted(rng.choice(list(tender.values(rule, team).values()) or [1]) for team in teams)
    if not isinstance(low + high, int):
        low, high = round(low, 2), round(high, 2)
    rule |= rng.choice([{"at_least": high}, {"at_most": low}, {"at_least": low, "at_most": high}])
    return rule | ({"soft": True} if rng.random() < 0.3 else {})


class Tender:
    """A team is a list of (activity, company, quantity, pay)."""

    def __init__(self, asked):
        self.asked, self.rules = asked, asked.get("rules", [])
        self.firms = {firm["id"]: firm for firm in asked["network"]["companies"]}
        self.work = {work["id"]: work for project in asked["projects"] for work in project["activities"]}
        self.project = {work["id"]: p["id"] for p in asked["projects"] for work in p["activities"]}
        self.packages = [package for project in asked["projects"] for package in project.get("packages", ())]

    def price(self, work, firm, quantity):
        (offer,), bid = self.firms[firm]["offers"], next(b for b in work["bids"] if b["company"] == firm)
        return bid["cost"] if "cost" in bid else offer["fixed_cost"] + offer["unit_cost"] * quantity

    def teams(self):
        for divisions in itertools.product(*map(self._divisions, self.work.values())):
            yield self.priced(dict(zip(self.work, divisions, strict=True)))

    def team_of(self, alternative):
        rows = alternative["assignments"]
        return self.priced(
            {w["activity"]: {p["company"]: p["quantity"] for p in w["partners"]} for w in rows}
        )

    def priced(self, amounts):
        pay = {
            (name, firm): self.price(self.work[name], firm, quantity)
            for name, division in amounts.items()
            for firm, quantity in division.items()
        }

        def apart(package):
            return sum(pay[name, package["company"]] for name in package["activities"])

        whole = [p for p in self.packages if all(list(amounts[n]) == [p["company"]] for n in p["activities"])]
        for firm in {package["company"] for package in whole}:
            own = [package for package in whole if package["company"] == firm]
            disjoint = [
                taken
                for size in range(len(own) + 1)
                for taken in itertools.combinations(own, size)
                if len(lots := [name for p in taken for name in p["activities"]]) == len(set(lots))
            ]
            for package in max(disjoint, key=lambda taken: sum(apart(p) - p["cost"] for p in taken)):
                factor = package["cost"] / apart(package)
                for name in package["activities"]:
                    pay[name, firm] *= factor
        return [(name, firm, amounts[name][firm], paid) for (name, firm), paid in pay.items()]

    def values(self, rule, team):
        """The rule's value for each holder, or under None."""
        scope = [
            row
            for row in team
            if row[0] in rule.get("activities", self.work)
            and self.project[row[0]] == rule.get("project", self.project[row[0]])
        ]
        held = defaultdict(list, {} if "each" in rule else {None: []})
        for row in (row for row in scope if self._is_selected(rule.get("of"), row[1])):
            held[self.firms[row[1]]["values"].get(rule["each"], row[1]) if "each" in rule else None].append(
                row
            )
        return {holder: self._measure(rule, rows, scope) for holder, rows in held.items()}

    def keeps(self, rule, team):
        least, most = rule.get("at_least", -1e18) - 1e-9, rule.get("at_most", 1e18) + 1e-9
        return all(least <= value <= most for value in self.values(rule, team).values())

    def breaches(self, team):
        """None if it breaks a hard rule."""
        broken = [rule for rule in self.rules if not self.keeps(rule, team)]
        return len(broken) if all(rule.get("soft") for rule in broken) else None

    def point(self, team):
        figures = {
            "total_cost": round(sum(pay for *_, pay in team), 6),
            "faults": sum(self.firms[firm]["values"]["faults"] for _, firm, _, _ in team),
            "partner_count": len({firm for _, firm, _, _ in team}),
        }
        return tuple(figures[objective["criterion"]] for objective in self.asked["objectives"])

    def best_teams(self):
        """Those that keep the hard rules, with the fewest breaches."""
        judged = [(breaches, team) for team in self.teams() if (breaches := self.breaches(team)) is not None]
        fewest = min((breaches for breaches, _ in judged), default=0)
        return [team for breaches, team in judged if breaches == fewest]

    def front(self):
        points = set(map(self.point, self.best_teams()))
        return {p for p in points if not any(q != p and all(map(operator.le, q, p)) for q in points)}

    def _divisions(self, work):
        firms, whole = [bid["company"] for bid in work["bids"]], work["quantity"]
        for amounts in itertools.product(
            range(whole + 1) if "split" in work else (0, whole), repeat=len(firms)
        ):
            if sum(amounts) == whole:
                yield {firm: amount for firm, amount in zip(firms, amounts, strict=True) if amount}

    def _is_selected(self, selected, firm):
        if selected is None or "companies" in selected:
            return selected is None or firm in selected["companies"]
        return COMPARISONS[selected["op"]](
            self.firms[firm]["values"][selected["criterion"]], selected["value"]
        )

    def _measure(self, rule, rows, scope):
        firms = {firm for _, firm, _, _ in rows}
        values = [self.firms[firm]["values"].get(rule.get("criterion")) for firm in firms]
        match rule["measure"]:
            case "cost":
                return sum(pay for *_, pay in rows)
            case "cost_share":
                return sum(pay for *_, pay in rows) / sum(pay for *_, pay in scope)
            case "quantity":
                return sum(quantity for _, _, quantity, _ in rows)
            case "activities":
                return len({name for name, *_ in rows})
            case "partners":
                return len(firms)
            case "distinct":
                return len(set(values))
        return sum(values)
