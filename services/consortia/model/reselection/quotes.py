"""A bid's or a package's price follows its quantity in proportion, until its company renews the quote."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from consortia.model.common.faults import pointer
from consortia.model.schema.operation.revision import PatchStep
from consortia.model.schema.operation.situation import Quote
from consortia.model.schema.request import Request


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


def stale_packages(
    old: Request, new: Request, earlier: Sequence[Quote], patch: Sequence[PatchStep]
) -> list[Quote]:
    """The quantities for which packages were quoted, where they differ now and the patch renews nothing."""
    quoted = {(*_name(quote), quote.cost): quote for _, quote in _package_quotes(old)}
    quoted |= {(*_name(quote), quote.cost): quote for quote in earlier}
    renewed = {step.path for step in patch}
    return [
        was
        for path, now in _package_quotes(new)
        if (was := quoted.get((*_name(now), now.cost)))
        and not math.isclose(was.quantity, now.quantity)
        and renewed.isdisjoint([path, f"{path}/cost"])
    ]


def _name(quote: Quote) -> tuple[str, str, str]:
    return quote.project, quote.activity, quote.company


def _priced_bids(request: Request) -> Iterator[tuple[str, Quote]]:
    """Each bid that has a price, with the pointer to that price."""
    for number, project in enumerate(request.projects):
        for position, activity in enumerate(project.activities):
            whole = project.expected_quantity(activity) if activity.bids else 0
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


def _package_quotes(request: Request) -> Iterator[tuple[str, Quote]]:
    """For each activity of each package, the pointer to that package, and its price beside the quantity."""
    for number, project in enumerate(request.projects):
        quantities = {work.id: project.expected_quantity(work) for work in project.work if project.packages}
        for position, package in enumerate(project.packages):
            for name in package.activities:
                quote = Quote(
                    project=project.id,
                    activity=name,
                    company=package.company,
                    cost=package.cost,
                    quantity=quantities.get(name, 0),
                )
                yield pointer("projects", number, "packages", position), quote
