"""The companies that could do an activity, before any rule, with their terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints
from consortia.model.common.faults import quoted
from consortia.model.compiler.capacity import NO_OFFER
from consortia.model.compiler.context import Context
from consortia.model.compiler.demand import Demand
from consortia.model.compiler.tasks import Task
from consortia.model.network.tariff import Tariffs
from consortia.model.schema.distribution import Amount
from consortia.model.schema.request import Bid

_ONE_NODE = Demand.certain([1.0])


class Candidates(NamedTuple):
    """One row a company. In each stage, its quantity is `base + per_demand × demand`."""

    company: Ints
    offer: Ints
    duration: Floats
    base: Floats
    per_demand: Floats
    tariffs: Tariffs
    demand: Demand
    bids: Sequence[Bid | None]

    @property
    def quantity(self) -> Floats:
        """What each must hold to do the whole activity."""
        return self.base + self.per_demand * self.demand.planned

    @property
    def expected_quantity(self) -> Floats:
        """What each is expected to supply for the whole activity, over all stages."""
        demand = self.demand
        return (self.base[:, None] + self.per_demand[:, None] * demand.demand) @ demand.probability

    def node_costs(self, rows: Ints, shares: Floats) -> tuple[Floats, Floats]:
        """What these rows charge for these shares: the fixed part [n], and the mean in each node [n, N]."""
        tariffs = self.tariffs.take(rows)
        base, per_demand = self.base[rows] * shares, self.per_demand[rows] * shares
        if per_demand.any():
            return tariffs.once(shares), tariffs.expected_variable(base, per_demand, self.demand.tail)
        return tariffs.once(shares), tariffs.variable(base[:, None]).repeat(len(self.demand.demand), axis=1)

    def share_costs(self, rows: Ints, shares: Floats) -> Floats:
        """Each row's expected cost for this share of the activity, with its fixed part."""
        demand = self.demand.uncut
        once, by_branch = self._replace(demand=demand).node_costs(rows, shares)
        return once + by_branch @ demand.probability

    def costs(self) -> Floats:
        """Each one's expected cost for the whole activity."""
        return self.share_costs(np.arange(len(self.company)), np.ones(len(self.company)))


class CandidateIndex:
    """Looks up an activity's candidates, and their values."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def candidates(self, task: Task, *, fixed_quantity: bool = False) -> Candidates:
        """The companies that offer the task's resource: only its bidders, or its partners if it is frozen.

        With `fixed_quantity`, the quantity does not follow an uncertain demand.
        """
        if task.is_frozen:
            return self._current_partners(task)
        ratings, activity = self._context.ratings, task.activity
        offers = ratings.offers_of.get(task.resource, ints([]))
        tariffs = ratings.tariffs_of(task.resource)
        bids: Sequence[Bid | None] = ()
        if activity.bids:
            by_company = {ratings.company_index.get(bid.company): bid for bid in activity.bids}
            rows = np.flatnonzero(
                [company in by_company for company in ratings.offer_company[offers].tolist()]
            )
            offers, tariffs = offers[rows], tariffs.take(rows)
            bids = [by_company[company] for company in ratings.offer_company[offers].tolist()]
        demand = self._context.equivalent.demands.get(task.project.id)
        follows_demand = demand is not None and not fixed_quantity
        if follows_demand and activity.model_fields_set & {"quantity", "per_demand"} == {"quantity"}:
            self._context.warn(
                f"The quantity of activity {quoted(activity.id)} is not used: under uncertainty, "
                "it is per_demand (1 unless given) times the demand."
            )
        found = Candidates(
            company=ratings.offer_company[offers],
            offer=offers,
            duration=np.full(len(offers), self._duration(task, activity.duration)),
            base=np.full(len(offers), 0.0 if follows_demand else activity.quantity, float),
            per_demand=np.full(len(offers), activity.per_demand if follows_demand else 0.0, float),
            tariffs=tariffs,
            demand=demand or _ONE_NODE,
            bids=bids,
        )
        self._apply_bids(task, found)
        return found

    def spans(self, candidates: Candidates, criterion: str) -> Floats:
        """Each candidate's value [n, 2] of a criterion: the bid's, offer's, company's or the default."""
        ratings = self._context.ratings
        scale = ratings.scales[criterion]
        offered = candidates.offer != NO_OFFER
        spans: Floats = ratings.offer_spans(criterion)[candidates.offer[offered]]
        if len(spans) < len(offered):
            spans, of_offers = np.full((len(offered), 2), scale.span(scale.criterion.default), float), spans
            remains = ~offered & (candidates.company < len(ratings.company_index))
            spans[remains] = ratings.company_spans(criterion)[candidates.company[remains]]
            spans[offered] = of_offers
        if candidates.bids:
            bid = scale.spans(bid and bid.values.get(criterion) for bid in candidates.bids)
            spans = np.where(np.isnan(bid), spans, bid)
        return spans

    def _apply_bids(self, task: Task, candidates: Candidates) -> None:
        for row, bid in enumerate(candidates.bids):
            assert bid
            if bid.cost is not None:
                candidates.tariffs.lump[row] = bid.cost
                candidates.tariffs.fixed[row] = 0
                candidates.tariffs.unit[row] = 0
            if bid.duration is not None:
                candidates.duration[row] = self._duration(task, bid.duration)
            if bid.quantity is not None:
                candidates.base[row], candidates.per_demand[row] = bid.quantity, 0

    def _duration(self, task: Task, amount: Amount) -> float:
        if isinstance(amount, int | float):
            return amount
        return self._context.equivalent.durations[task.project.id, amount.to_json()]

    def _current_partners(self, task: Task) -> Candidates:
        context, work = self._context, task.current
        assert work
        names = [partner.company for partner in work.partners]
        offers = [context.ratings.offer_index(name, work.resource) for name in names]
        bids = {bid.company: bid for bid in task.activity.bids}
        start, finish = context.times_of(work)
        return Candidates(
            company=ints(context.indices(names)),
            offer=ints([NO_OFFER if offer is None else offer for offer in offers]),
            duration=np.full(len(names), finish - start),
            base=np.full(len(names), sum(partner.quantity for partner in work.partners), float),
            per_demand=np.zeros(len(names)),
            tariffs=Tariffs.lump_sums(np.full(len(names), work.cost)),
            demand=context.equivalent.demands.get(task.project.id, _ONE_NODE),
            bids=[bids.get(name) for name in names],
        )
