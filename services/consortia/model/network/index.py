"""A network indexed for look-ups. Network versions never change, so one of these can be cached for each."""

import copy
import functools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from consortia.model.common.arrays import Floats, Ints, ints
from consortia.model.common.text import ranks
from consortia.model.network.scale import Scale, Span, base_size, category_text
from consortia.model.network.tariff import Tariffs
from consortia.model.schema.network import Company, Network, Offer


class EdgeValues(NamedTuple):
    """The pairs that have a value, sorted. A value given one way only stands for both."""

    source: Ints
    target: Ints
    spans: Floats


class Ratings:
    """An index of a network's companies, offers and values. Each column is read when first asked for.

    Companies and offers are numbered in the network's order.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.scales = {criterion.id: Scale(criterion) for criterion in network.criteria}
        self.base_size = base_size(network.criteria)
        self.company_index = {company.id: index for index, company in enumerate(network.companies)}
        self.offers = [offer for company in network.companies for offer in company.offers]
        self.offer_company = ints([i for i, company in enumerate(network.companies) for _ in company.offers])
        offers_of = defaultdict(list)
        for index, offer in enumerate(self.offers):
            offers_of[offer.resource].append(index)
        self.offers_of = {resource: ints(offers) for resource, offers in offers_of.items()}
        self.company_spans = functools.cache(self._company_spans)
        self.offer_spans = functools.cache(self._offer_spans)
        self.edge_values = functools.cache(self._edge_values)
        self.category_labels = functools.cache(self._category_labels)
        self.tariffs_of = functools.cache(self._tariffs_of)
        self.longest_name = functools.cache(self._longest_name)
        self.uncertain_offers = functools.cache(self._uncertain_offers)

    def offer_index(self, company: str, resource: str) -> int | None:
        """The number of a company's offer of a resource, or None if there is no such offer."""
        return self._offer_indices.get((self.company_index.get(company, -1), resource))

    def company_name(self, company: str) -> str:
        """The name to show for a company id; the id itself if it has no name or has left."""
        index = self.company_index.get(company)
        return company if index is None else self.network.companies[index].name or company

    def bounds(self, criterion: str, *more: Floats) -> Span:
        """A criterion's fixed bounds, else its extremes in the network and in `more` spans."""
        scale = self.scales[criterion]
        if scale.fixed_bounds:
            return scale.fixed_bounds
        if scale.criterion.on == "edge":
            return scale.bounds(self.edge_values(criterion).spans)
        return scale.bounds(self.company_spans(criterion), self.offer_spans(criterion), *more)

    @functools.cached_property
    def in_id_order(self) -> "Ratings":
        """The same index, but `offers_of` lists each resource's offers by company id."""
        twin, rank = copy.copy(self), ints(ranks(list(self.company_index)))[self.offer_company]
        twin.offers_of = {name: offers[np.argsort(rank[offers])] for name, offers in self.offers_of.items()}
        twin.tariffs_of = functools.cache(twin._tariffs_of)
        return twin

    @functools.cached_property
    def _offer_indices(self) -> dict[tuple[int, str], int]:
        owners = zip(self.offer_company.tolist(), self.offers, strict=True)
        return {(company, offer.resource): index for index, (company, offer) in enumerate(owners)}

    def _tariffs_of(self, resource: str) -> Tariffs:
        """In the order of `offers_of`. They are shared, so change only a copy."""
        return Tariffs.of([self.offers[index] for index in self.offers_of.get(resource, ())])

    def _longest_name(self, resource: str) -> str:
        """Of the companies that offer it, the id and name that take the most bytes, joined."""
        owners = self.offer_company[self.offers_of.get(resource, ints([]))].tolist()
        names = (each.id + (each.name or "") for each in map(self.network.companies.__getitem__, owners))
        return max(names, key=lambda name: len(name.encode(errors="replace")), default="")

    def _uncertain_offers(self, resource: str) -> list[int]:
        """Those whose capacity is a distribution."""
        offers = self.offers_of.get(resource, ints([])).tolist()
        return [index for index in offers if not isinstance(self.offers[index].capacity, int | float)]

    def _category_labels(self, criterion: str) -> dict[float, str]:
        """By its code, each value that the network has, as it is first spelt."""
        scale, holders = (
            self.scales[criterion],
            list[Company | Offer]([*self.network.companies, *self.offers]),
        )
        values = dict.fromkeys(
            [*(holder.values.get(criterion) for holder in holders), scale.criterion.default]
        )
        return {scale.span(value)[0]: category_text(value) for value in reversed(values) if value is not None}

    def _company_spans(self, criterion: str) -> Floats:
        """Each company's value, else the default."""
        scale = self.scales[criterion]
        spans = scale.spans(company.values.get(criterion) for company in self.network.companies)
        return np.where(np.isnan(spans), scale.span(scale.criterion.default), spans)

    def _offer_spans(self, criterion: str) -> Floats:
        """Each offer's value, else its company's, else the default."""
        spans = self.scales[criterion].spans(offer.values.get(criterion) for offer in self.offers)
        return np.where(np.isnan(spans), self.company_spans(criterion)[self.offer_company], spans)

    @functools.cached_property
    def _edge_ends(self) -> Ints:
        index = self.company_index
        return ints([(index[edge.source], index[edge.target]) for edge in self.network.edges]).reshape(-1, 2)

    def _edge_values(self, criterion: str) -> EdgeValues:
        spans = self.scales[criterion].spans(edge.values.get(criterion) for edge in self.network.edges)
        given = ~np.isnan(spans[:, 0])
        ends, spans = self._edge_ends[given], spans[given]
        source, target = np.concatenate([ends, ends[:, ::-1]]).T
        # `unique` keeps the first of each pair, so a value's own direction wins over a reversed one.
        _, kept = np.unique(source * len(self.company_index) + target, return_index=True)
        return EdgeValues(source[kept], target[kept], np.concatenate([spans, spans])[kept])
