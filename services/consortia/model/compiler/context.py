"""What every step of compiling reads."""

import functools
from collections.abc import Callable, Sequence

from consortia.model.common.arrays import Floats, Ints, floats
from consortia.model.common.builtin_objectives import CHANGES
from consortia.model.common.document import Value
from consortia.model.compiler.equivalent import DeterministicEquivalent
from consortia.model.network.days import working_time_of
from consortia.model.network.index import Ratings
from consortia.model.network.scale import Span, category_text
from consortia.model.schema.alternative import Assignment, Breach
from consortia.model.schema.operation.situation import Baseline, Held
from consortia.model.schema.request import Request


class Context:
    """The inputs of one compilation, its numbering of the companies, and the warnings so far."""

    def __init__(
        self,
        request: Request,
        ratings: Ratings,
        held: Sequence[Held],
        baseline: Baseline | None,
        equivalent: DeterministicEquivalent,
    ) -> None:
        self.request, self.network = request, ratings.network
        self.working_time = working_time_of(self.network)
        self.time: Callable[[float], float] = functools.cache(self.working_time.time)
        """The working time at a calendar day. Many offers and bookings share their days."""
        self.by_candidates = request.options.scaling == "candidates"
        self.ratings = ratings.in_id_order if self.by_candidates else ratings
        self.held, self.baseline, self.equivalent = held, baseline, equivalent
        self.warnings: list[str] = []
        self.bounds = functools.cache(self._bounds)
        self.category_labels = functools.cache(self._category_labels)
        self._greatest_capacity = functools.cache(self._find_greatest_capacity)
        # Finished work keeps its partners, even those that have since left the network.
        past = {p.company for a in baseline.assignments for p in a.partners} if baseline else set()
        self.companies = [*ratings.company_index, *sorted(past - ratings.company_index.keys())]
        self.company_index = {company: index for index, company in enumerate(self.companies)}

    @property
    def tolerated_breaches(self) -> list[Breach]:
        """A repaired team's known breaches. A weight on `changes` asks for a better team, so then none."""
        wants_better = any(o.criterion == CHANGES and o.weight is not None for o in self.request.objectives)
        return self.baseline.breaches if self.baseline and not wants_better else []

    def warn(self, text: str) -> None:
        """Add a warning for the result, unless it is there already."""
        if text not in self.warnings:
            self.warnings.append(text)

    def indices(self, companies: Sequence[str]) -> list[int]:
        """The numbers of these company ids. Unknown ids are left out."""
        return [self.company_index[company] for company in companies if company in self.company_index]

    def times_of(self, work: Assignment | Held) -> tuple[float, float]:
        """The start and finish of planned or booked work, in working time."""
        return self.time(work.start), self.time(work.finish)

    def greatest_capacities(self, offers: Ints) -> Floats:
        """The most that each of these offers has at any time, whatever is booked."""
        return floats(list(map(self._greatest_capacity, offers.tolist())))

    def _find_greatest_capacity(self, index: int) -> float:
        offer = self.ratings.offers[index]
        whole = offer.capacity if isinstance(offer.capacity, float) else self.equivalent.capacities[index]
        if offer.available is None:
            return whole
        return max((whole if each.capacity is None else each.capacity for each in offer.available), default=0)

    def _bounds(self, criterion: str) -> Span:
        """Over the whole network and every bid, whatever the scaling."""
        return self.ratings.bounds(
            criterion, self.ratings.scales[criterion].spans(self._bid_values(criterion))
        )

    def _category_labels(self, criterion: str) -> dict[float, str]:
        """By its code, each value in the network or in a bid."""
        span = self.ratings.scales[criterion].span
        of_bids = {span(value)[0]: category_text(value) for value in self._bid_values(criterion)}
        return of_bids | self.ratings.category_labels(criterion)

    def _bid_values(self, criterion: str) -> list[Value]:
        work = (activity for project in self.request.projects for activity in project.all_work)
        values = (bid.values.get(criterion) for activity in work for bid in activity.bids)
        return [value for value in values if value is not None]
