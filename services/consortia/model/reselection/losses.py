"""Money that is lost on interrupted and redone work."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from consortia.model.common.faults import Faults
from consortia.model.schema.alternative import Assignment
from consortia.model.schema.operation.revision import Spent
from consortia.model.schema.operation.situation import Baseline


class Losses(NamedTuple):
    """As the fields of `Baseline`."""

    spent: dict[str, float]
    abandoned: dict[str, float]


def add_losses(
    earlier: Baseline,
    given_up: Iterable[Assignment],
    spent: Spent | None,
    projects: Collection[str],
    faults: Faults,
) -> Losses:
    """The losses so far, after a change that gives up this work and reports this as spent on it."""
    prices = defaultdict[str, float](float)
    for work in given_up:
        prices[work.project] += work.cost
    reported = _by_project(spent, projects, prices or earlier.abandoned, faults)
    losses = Losses(dict(earlier.spent), dict(earlier.abandoned))
    for project, amount in reported.items():
        losses.spent[project] = losses.spent.get(project, 0) + amount
        if project not in prices:
            # The change gives up nothing here, so the amount answers for what earlier ones did.
            losses.abandoned.pop(project, None)
    for project in prices.keys() - reported.keys():
        losses.abandoned[project] = losses.abandoned.get(project, 0) + prices[project]
    return losses


def _by_project(
    spent: Spent | None, projects: Collection[str], losing: Collection[str], faults: Faults
) -> Mapping[str, float]:
    if spent is None:
        return {}
    if isinstance(spent, dict):
        for project in spent:
            faults.known(("spent", project), "project", project, projects)
        return spent
    owners = losing or projects
    if spent and len(owners) > 1:
        detail = 'could belong to several projects; give an amount for each, as {"<project>": <amount>}'
        faults.add(("spent",), detail)
    return dict.fromkeys(owners, spent)
