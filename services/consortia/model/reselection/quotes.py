"""A bid's price follows its quantity in proportion, until its company renews the quote."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consortia.model.common.faults import pointer
from consortia.model.schema.distribution import mean_of
from consortia.model.schema.operation.revision import PatchStep
from consortia.model.schema.operation.situation import Quote
from consortia.model.schema.request import Project, Request


class Repricing(NamedTuple):
    """The edits that scale the prices, and the quotes that they are scaled from."""

    edits: list[PatchStep]
    quotes: list[Quote]


def reprice(
    old: Sequence[Request], new: Request, earlier: Sequence[Quote], patch: Sequence[PatchStep]
) -> Repricing:
    """Scale each bid whose quantity has changed, unless the patch gives its price anew.

    A bid is compared with the last of the `old` requests that has it.
    """
    before = {_name(bid): bid for request in old for _, bid in _priced_bids(request)}
    # From the price that was quoted, so that a quantity of 0 in between does not erase it.
    originals = before | {_name(quote): quote for quote in earlier}
    found = Repricing([], [])
    for path, bid in _priced_bids(new):
        was = before.get(_name(bid))
        if was is None or was.cost != bid.cost or any(step.path == path for step in patch):
            continue
        quote = originals[_name(bid)]
        is_stale = not math.isclose(bid.quantity, quote.quantity)
        cost = quote.cost * bid.quantity / quote.quantity if is_stale and quote.quantity else quote.cost
        if cost != bid.cost:
            found.edits.append(PatchStep(op="replace", path=path, value=cost))
        if is_stale:
            found.quotes.append(quote)
    return found


def _name(quote: Quote) -> tuple[str, str, str]:
    return quote.project, quote.activity, quote.company


def _priced_bids(request: Request) -> Iterator[tuple[str, Quote]]:
    """Each bid that has a price, with the pointer to that price."""
    for number, project in enumerate(request.projects):
        demand = _expected_demand(project)
        for position, activity in enumerate(project.activities):
            whole = activity.quantity if demand is None else activity.per_demand * demand
            for index, bid in enumerate(activity.bids):
                if bid.cost is not None:
                    quote = Quote(
                        project=project.id,
                        activity=activity.id,
                        company=bid.company,
                        cost=bid.cost,
                        quantity=whole if bid.quantity is None else bid.quantity,
                    )
                    yield pointer("projects", number, "activities", position, "bids", index, "cost"), quote


def _expected_demand(project: Project) -> float | None:
    """Over all stages, since a bid's price is paid once. None where the demand is certain."""
    if project.uncertainty is None:
        return None
    branches = (branch for stage in project.uncertainty.stages for branch in stage.branches)
    return sum(branch.probability * mean_of(branch.demand) for branch in branches)
