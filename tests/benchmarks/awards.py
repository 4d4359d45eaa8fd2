"""Large tenders with rules and packages, beside HiGHS on a plain model of the request's own numbers."""

import asyncio
import multiprocessing
import random
import resource
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import highspy
import numpy as np
from scipy.sparse import csr_array

from consortia.search.warmup import warm
from tests.benchmarks.splits import timed_selection
from tests.selection.rules.tenders import CRITERIA, Tender
from tests.support.requests import activity, company, request

LIMIT = 10
COLUMNS = (
    *("Tender", "Cost", "Gap to its bound", "Against HiGHS", "Search", "Whole selection", "Peak memory"),
    *("Three objectives: closeness", "Its bound"),
)
TENDERS = {
    "Few bind": {"tightness": 0},
    "Some bind": {"tightness": 1},
    "Most bind": {},
    "Most bind; 30 bids a lot": {"bids": 30},
    "Most bind; no award under 20,000": {"extra": {"measure": "cost", "each": "company", "at_least": 20_000}},
    "Most bind; at most 100 partners": {"extra": {"measure": "partners", "at_most": 100}},
}
COUNTRIES = ["DE", "FR", "IT", "ES", "PL", "NL", "PT", "SE", "AT", "CZ", "DK", "IE"]
SMALL = {"criterion": "small", "op": "=", "value": True}


def tender(seed, bids=10, tightness=2, extra=None, companies=300, lots=1000, packages=100, rules=50):
    """Large firms and the first countries are cheaper, so the rules bind. A trade has 50 lots."""
    rng, firms, level = random.Random(seed), [], {}
    for index in range(companies):
        country, small = rng.randrange(len(COUNTRIES)), rng.random() < 0.4
        values = {"country": COUNTRIES[country], "small": small, "margin": rng.randint(1, 9 if small else 60)}
        values |= {"faults": rng.randint(0, 20), "delay": rng.randint(0, 30)}
        firms.append(company(f"c{index}", 10**6, values=values))
        level[f"c{index}"] = rng.uniform(0.9, 1.1) + 0.08 * small + 0.01 * country
    trades = [rng.sample(list(level), 3 * bids) for _ in range(lots // 50)]
    work = []
    for index in range(lots):
        size, bidders = rng.lognormvariate(9, 0.6), rng.sample(trades[index // 50], bids)
        offers = [{"company": c, "cost": round(size * level[c] * rng.uniform(0.85, 1.15))} for c in bidders]
        work.append(activity(f"lot{index}", bids=offers))
    criteria = [*CRITERIA, {"id": "delay", "type": "number", "goal": "min"}]
    project = {"packages": [_package(work, rng) for _ in range(packages)]}
    options = {"time_limit": LIMIT, "groups": False}
    listed = _rules([lot["id"] for lot in work], rules - bool(extra), tightness, rng) + [extra] * bool(extra)
    return request(firms, work, criteria=criteria, project=project, rules=listed, options=options)


def _package(work, rng):
    first = 50 * rng.randrange(len(work) // 50)
    firm = rng.choice(work[first]["bids"])["company"]
    prices = {
        lot["id"]: b["cost"] for lot in work[first : first + 50] for b in lot["bids"] if b["company"] == firm
    }
    lots = rng.sample(list(prices), min(rng.randint(2, 6), len(prices)))
    return {
        "company": firm,
        "activities": lots,
        "cost": round(sum(map(prices.get, lots)) * rng.uniform(0.8, 0.95)),
    }


def _rules(lots, count, tightness, rng):
    rules = [
        {"measure": "cost_share", "each": "company", "at_most": (0.05, 0.025, 0.015)[tightness]},
        {"measure": "activities", "each": "company", "at_most": (30, 25, 16)[tightness]},
        {"measure": "cost_share", "of": SMALL, "at_least": 0.35 if tightness else 0.25},
        {"measure": "cost_share", "each": "country", "at_most": 0.13 if tightness else 0.25},
        {"measure": "distinct", "criterion": "country", "at_least": len(COUNTRIES)},
        {"measure": "sum", "criterion": "margin", "at_least": 2000},
    ]
    of_a_trade = [
        {"measure": "partners", **({"at_least": 15}, {"at_most": 18}, {"at_most": 9})[tightness]},
        {"measure": "cost_share", "each": "company", "at_most": 0.2 if tightness else 0.4},
        {"measure": "distinct", "criterion": "country", "at_least": 7},
        {"measure": "cost_share", "of": SMALL, "at_least": 0.25},
        {"measure": "partners", "at_least": 18},
    ]
    places = rng.sample(
        [(trade, kind) for trade in range(len(lots) // 50) for kind in range(4)], count - len(rules)
    )
    for trade, kind in places:
        rule = of_a_trade[4 if kind == 0 and trade % 2 else kind]
        rules.append(rule | {"activities": lots[50 * trade : 50 * trade + 50]})
    return rules


class PlainModel:
    """A switch for each bid, each package, and each company or country that a rule counts."""

    def __init__(self, asked):
        self.tender, self.rows, self.integers = Tender(asked), [], []
        work = self.tender.work
        self.bid = {(lot, b["company"]): self.column() for lot in work for b in work[lot]["bids"]}
        self.pay = {key: {self.bid[key]: self.tender.price(work[key[0]], key[1], 1)} for key in self.bid}
        packages = defaultdict(dict)
        for package in self.tender.packages:
            taken, keys = self.column(), [(lot, package["company"]) for lot in package["activities"]]
            discount = 1 - package["cost"] / sum(self.pay[key][self.bid[key]] for key in keys)
            for key in keys:
                packages[key][taken], self.pay[key][taken] = 1, -discount * self.pay[key][self.bid[key]]
        self.rows += [(taken | {self.bid[key]: -1}, -np.inf, 0) for key, taken in packages.items()]
        self.rows += [({self.bid[lot, b["company"]]: 1 for b in work[lot]["bids"]}, 1, 1) for lot in work]
        for rule in self.tender.rules:
            self.add_rule(rule)

    def column(self, is_switch=True):
        self.integers.append(is_switch)
        return len(self.integers) - 1

    def paid(self, keys):
        total = defaultdict(float)
        for key in keys:
            for column, amount in self.pay[key].items():
                total[column] += amount
        return dict(total)

    def indicator(self, keys, helps):
        used = self.column()
        if helps:
            self.rows.append(({self.bid[key]: 1 for key in keys} | {used: -1}, 0, np.inf))
        else:
            self.rows += [({self.bid[key]: 1, used: -1}, -np.inf, 0) for key in keys]
        return used

    def grouped(self, keys, by):
        groups = defaultdict(list)
        for key in keys:
            groups[self.tender.firms[key[1]]["values"].get(by, key[1]) if by else None].append(key)
        return groups

    def add_rule(self, rule):
        lots, measure = set(rule.get("activities", self.tender.work)), rule["measure"]
        scope = [key for key in self.bid if key[0] in lots]
        own = [key for key in scope if "of" not in rule or self.tender.firms[key[1]]["values"]["small"]]
        bound = rule.get("at_least", rule.get("at_most"))
        if measure == "cost_share":
            self.rows.append((self.paid(scope) | {(whole := self.column(False)): -1}, 0, 0))
        for keys in self.grouped(own, rule.get("each")).values():
            if measure in ("cost", "cost_share"):
                terms = self.paid(keys)
            elif measure == "activities":
                terms = dict.fromkeys(map(self.bid.get, keys), 1)
            else:
                items = self.grouped(keys, "country" if measure == "distinct" else "company")
                margin = {name: firm["values"]["margin"] for name, firm in self.tender.firms.items()}
                terms = {
                    self.indicator(items[i], "at_least" in rule): margin[i] if measure == "sum" else 1
                    for i in items
                }
            limit = bound
            if measure == "cost_share" or ("each" in rule and "at_least" in rule):
                terms[whole if measure == "cost_share" else self.indicator(keys, False)], limit = -bound, 0
            self.rows.append((terms, limit, np.inf) if "at_least" in rule else (terms, -np.inf, limit))

    def least_cost(self, seconds):
        """The best cost that HiGHS finds, or infinity; and its bound."""
        highs, count = highspy.Highs(), len(self.integers)
        highs.silent()
        for name, value in {
            "threads": 1,
            "mip_rel_gap": 0.0,
            "time_limit": float(seconds),
        }.items():
            highs.setOptionValue(name, value)
        each, costs = np.arange(count, dtype=np.int32), self.paid(self.bid)
        highs.addVars(count, np.zeros(count), np.where(self.integers, 1, np.inf))
        highs.changeColsIntegrality(count, each, np.array(self.integers, np.uint8))
        highs.changeColsCost(count, each, np.array([costs.get(column, 0.0) for column in range(count)]))
        terms, lower, upper = zip(*self.rows, strict=True)
        row, column, value = zip(
            *((r, *term) for r, own in enumerate(terms) for term in own.items()), strict=True
        )
        matrix = csr_array((np.array(value, float), (row, column)), (len(terms), count))
        highs.addRows(len(terms), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        highs.run()
        return highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound


def checked(asked):
    """A selection's result, seconds and peak MiB. Its winner must keep every rule at its true cost."""
    warm()
    outcome, seconds = asyncio.run(timed_selection(asked))
    if outcome.result:
        judge, winner = Tender(asked), outcome.alternatives[0]
        team = judge.team_of(winner.to_data())
        assert judge.breaches(team) == 0, "a rule is broken"
        assert abs(sum(pay for *_, pay in team) - winner.objectives["total_cost"]) < 1e-3, "the cost is wrong"
    return outcome.result, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def in_own_process(asked):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(checked, asked).result()


def rows(seeds, peer_seconds):
    """Each seed draws another tender. The row is that in which Consortia does worst against HiGHS."""
    for name, shape in TENDERS.items():
        runs = []
        for seed in range(seeds):
            asked = tender(seed, **shape)
            (result, seconds, memory), (peer, bound) = (
                in_own_process(asked),
                PlainModel(asked).least_cost(peer_seconds),
            )
            cost = result.bounds[0].best if result else np.inf
            assert cost >= bound * (1 - 1e-7), "the cost is below HiGHS's bound"
            runs.append((cost / peer - 1 if peer < np.inf else -1, asked, result, seconds, memory))
        excess, asked, result, seconds, memory = max(runs, key=lambda run: (run[2] is None, run[0]))
        if result is None:
            yield name, "none found", "", "found none" if excess == -1 else "found one", *[""] * 5
            continue
        three = [{"criterion": each} for each in ("total_cost", "faults", "delay")]
        wider, _, more = in_own_process(asked | {"objectives": three})
        yield (
            *(name, f"{result.bounds[0].best:,.0f}", f"{result.bounds[0].gap:.3%}"),
            *("found none" if excess == -1 else f"{excess:+.3%}", f"{result.timings['search']:.1f} s"),
            *(f"{seconds:.1f} s", f"{max(memory, more):,.0f} MiB"),
            *(
                (f"{wider.alternatives[0].closeness:.4f}", f"{wider.closeness_bound or 1:.4f}")
                if wider
                else ("no team", "")
            ),
        )
