"""What differs between two versions of a network, in words."""

import itertools
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from consortia.model.common.document import LARGEST, is_number
from consortia.model.common.faults import quoted
from consortia.model.common.text import counted, exact, listed
from consortia.model.schema.difference import DataChange
from consortia.model.schema.network import Company, Network, Offer

Scope = Mapping[str, Collection[str]]
"""The resources that matter, by company."""

_MOST_LISTED = 200
_AMOUNTS = {"fixed_cost": "the fixed cost", "unit_cost": "the unit cost", "capacity": "the capacity"}
_LISTS = {"available": "the available periods", "discounts": "the discounts"}
_SETTINGS = {"epoch": "The date of day 0", "currency": "The currency", "calendar": "The calendar"}


def differences(old: Network, new: Network, scope: Scope | None = None) -> list[DataChange]:
    """All of them, or those within a scope. After the first 200, one last entry counts the rest."""
    found = _Differ(old, new, scope).changes()
    first = list(itertools.islice(found, _MOST_LISTED))
    rest = sum(1 for _ in found)
    return first + [DataChange(field="more", detail=f"And {counted(rest, 'more change')}.")] * bool(rest)


def excerpt(network: Network, scope: Scope) -> Network:
    """All that `differences` looks at within a scope, so that two large versions need not be held at once."""
    return network.model_copy(
        update={
            "companies": [company for company in network.companies if company.id in scope],
            "edges": [edge for edge in network.edges if edge.source in scope and edge.target in scope],
        }
    )


class _Differ:
    def __init__(self, old: Network, new: Network, scope: Scope | None) -> None:
        self._old, self._new, self._scope = old, new, scope
        self._titles = {each.id: each.name or each.id for each in (*old.criteria, *new.criteria)}

    def changes(self) -> Iterator[DataChange]:
        for field, title in _SETTINGS.items():
            before, after = getattr(self._old, field), getattr(self._new, field)
            if before != after:
                yield DataChange(field=field, detail=f"{title} {_change_text(before, after)}.")
        yield from self._criteria()
        old, new = ({c.id: c for c in n.companies if self._matters(c.id)} for n in (self._old, self._new))
        for name, company in (old | new).items():
            if name not in old or name not in new:
                what = "is new" if name in new else "is no longer in the network"
                yield DataChange(company=name, field="company", detail=f"{company.name or name} {what}.")
            elif old[name] != company:
                yield from self._company(old[name], company)
        yield from self._edges()

    def _matters(self, company: str) -> bool:
        return self._scope is None or company in self._scope

    def _criteria(self) -> Iterator[DataChange]:
        old, new = ({each.id: each for each in network.criteria} for network in (self._old, self._new))
        for name in old if self._scope is not None else old | new:
            if old.get(name) == new.get(name):
                continue
            what = "is new" if name not in old else "is gone"
            if name in old and name in new:
                fields = [field for field, value in old[name] if value != getattr(new[name], field)]
                what = f"has another {listed(fields)}"
            yield DataChange(field="criteria", detail=f"The criterion {quoted(self._titles[name])} {what}.")

    def _company(self, old: Company, new: Company) -> Iterator[DataChange]:
        if self._scope is None and old.name != new.name:
            yield _changed(old, None, "name", "the name", old.name, new.name)
        yield from self._ratings(new, None, old.values, new.values)
        before, after = ({offer.resource: offer for offer in company.offers} for company in (old, new))
        for resource in before | after:
            if self._scope is not None and resource not in self._scope[new.id]:
                continue
            if resource in before and resource in after:
                yield from self._offer(new, before[resource], after[resource])
            else:
                what = "now offers" if resource in after else "no longer offers"
                detail = f"{new.name or new.id} {what} {quoted(resource)}."
                yield DataChange(company=new.id, resource=resource, field="offer", detail=detail)

    def _offer(self, company: Company, old: Offer, new: Offer) -> Iterator[DataChange]:
        for field, title in (_AMOUNTS | _LISTS).items():
            if (before := getattr(old, field)) != (after := getattr(new, field)):
                shown = (before, after) if field in _AMOUNTS else (old, new)
                yield _changed(company, new.resource, field, title, *shown)
        yield from self._ratings(company, new.resource, old.values, new.values)

    def _ratings(
        self, company: Company, resource: str | None, old: dict[str, Any], new: dict[str, Any]
    ) -> Iterator[DataChange]:
        known = {each.id for each in self._old.criteria} & {each.id for each in self._new.criteria}
        for name in old | new:
            if name in known and old.get(name) != new.get(name):
                yield _changed(company, resource, name, self._titles[name], old.get(name), new.get(name))

    def _edges(self) -> Iterator[DataChange]:
        old, new = (
            {
                (e.source, e.target): e.values
                for e in n.edges
                if self._matters(e.source) and self._matters(e.target)
            }
            for n in (self._old, self._new)
        )
        if count := sum(old.get(pair) != new.get(pair) for pair in old | new):
            yield DataChange(
                field="edges", detail=f"The ratings of {counted(count, 'pair')} of companies changed."
            )


def _changed(company: Company, resource: str | None, field: str, title: str, *values: object) -> DataChange:
    before, after = (value if _text(value) and value != LARGEST else None for value in values)
    where = f" for {quoted(resource)}" if resource else ""
    detail = f"{company.name or company.id}: {title}{where} {_change_text(*values)}."
    return DataChange(
        company=company.id, resource=resource, field=field, before=before, after=after, detail=detail
    )


def _change_text(*values: object) -> str:
    before, after = map(_text, values)
    return f"changed from {before} to {after}" if before and after else "changed"


def _text(value: Any) -> str:
    """Empty for what has no short form, such as a distribution."""
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    if is_number(value):
        return "no limit" if value == LARGEST else exact(value)
    if isinstance(value, list):
        return "–".join(map(_text, value))
    return quoted(value) if isinstance(value, str) else ""
