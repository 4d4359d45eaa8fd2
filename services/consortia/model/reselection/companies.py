"""Changes to the companies of a network."""

import math
from collections.abc import Iterable
from typing import Any

from consortia.model.common.faults import Faults, Path, quoted
from consortia.model.common.limits import Limits
from consortia.model.reselection.periods import phased, with_interim_capacity
from consortia.model.reselection.timing import Timing
from consortia.model.schema.network import Company, Network
from consortia.model.schema.operation.revision import CompanyChange, OfferChange
from consortia.model.validation.network import NetworkCheck

_UNDATED = ("fixed_cost", "unit_cost", "discounts", "values")
_SEND_LATER = "Send this change when it holds, or without effective to apply it to all work not yet begun"


def with_changes(
    network: Network, changes: Iterable[tuple[Path, CompanyChange]], timing: Timing, limits: Limits
) -> Network:
    """The network with the changes, or the same object if none has an effect. Raises `InvalidInput`.

    Each change comes with its place in the user's document, for the faults.
    """
    faults = Faults()
    check = NetworkCheck(network, faults)
    companies = {company.id: company for company in network.companies}
    for at, change in changes:
        old = companies.get(change.company_id)
        if isinstance(change.company, Company):
            check.company(change.company, (*at, "company"))
            companies[change.company_id] = change.company
            faults.within((*at, "company"), "companies", len(companies), limits.companies)
        if faults.known((*at, "company"), "company", change.company_id, companies):
            companies[change.company_id] = new = _changed(companies[change.company_id], change, at, check)
            try:
                if not faults.found:
                    companies[change.company_id] = _dated(network, old, new, change, timing)
            except ValueError as error:
                faults.add(at or ("effective",), f"{error}. {_SEND_LATER}")
    faults.raise_any()
    return _with_companies(network, list(companies.values()))


def with_withdrawal(network: Network, company_id: str, timing: Timing) -> Network:
    """The network with the company's offers ended. The company stays, since others refer to it."""
    faults = Faults()
    companies = {company.id: company for company in network.companies}
    faults.known(("company",), "company", company_id, companies)
    faults.raise_any()
    offers = [
        phased(network, offer, None, timing)
        if timing.is_ahead
        else offer.model_copy(update={"available": []})
        for offer in companies[company_id].offers
    ]
    companies[company_id] = companies[company_id].model_copy(update={"offers": offers})
    return _with_companies(network, list(companies.values()))


def is_available(network: Network, company_id: str, after: float = -math.inf) -> bool:
    """Whether the company has an offer that can be used at some time after this day."""
    return any(
        offer.available is None or any(network.day(period.end) > after for period in offer.available)
        for company in network.companies
        if company.id == company_id
        for offer in company.offers
    )


def _with_companies(network: Network, companies: list[Company]) -> Network:
    return network if companies == network.companies else network.model_copy(update={"companies": companies})


def _dated(
    network: Network, old: Company | None, new: Company, change: CompanyChange, timing: Timing
) -> Company:
    """The changed company, with its new capacities only from when they hold. Raises `ValueError`."""
    before = {offer.resource: offer for offer in old.offers} if old else {}
    offers = {offer.resource: offer for offer in new.offers}
    if timing.is_ahead:
        if old and _changes_terms(old, new):
            raise ValueError("prices and ratings have no dates, so they cannot change from a later day")
        for resource in offers | before:
            if before.get(resource) != offers.get(resource):
                offers[resource] = phased(network, before.get(resource), offers.get(resource), timing)
    for given in change.offers:
        was = before.get(given.resource)
        if not was or given.capacity is None or "available" in given.model_fields_set:
            continue
        if interim := with_interim_capacity(network, was, given.capacity, timing.effective):
            supply = {"capacity": interim.capacity, "available": interim.available}
            offers[given.resource] = offers[given.resource].model_copy(update=supply)
    return new.model_copy(update={"offers": list(offers.values())})


def _changes_terms(old: Company, new: Company) -> bool:
    """Whether a rating differs, or the price of an offer that both have."""
    offers = {offer.resource: offer for offer in new.offers}
    return old.values != new.values or any(
        getattr(offer, field) != getattr(offers.get(offer.resource, offer), field)
        for offer in old.offers
        for field in _UNDATED
    )


def _changed(company: Company, change: CompanyChange, at: Path, check: NetworkCheck) -> Company:
    offers = {offer.resource: offer.to_data() for offer in company.offers}
    for index, given in enumerate(change.offers):
        offer = offers[given.resource] = _merged(offers.get(given.resource, {}), given)
        if "capacity" not in offer:
            offer["capacity"] = 0
            detail = f"is required, since {quoted(company.id)} has no offer of {quoted(given.resource)} yet"
            check.faults.add((*at, "offers", index, "capacity"), detail)
    # Checked in the shape of the change, so that the pointers lead into it.
    shown = {"values": change.values, "offers": [offers[given.resource] for given in change.offers]}
    check.company(Company.model_validate({"id": company.id} | shown), at)
    data = company.to_data() | {"offers": list(offers.values()), "name": change.name or company.name}
    return Company.model_validate(data | _merged_values(company.values, change.values))


def _merged(offer: dict[str, Any], change: OfferChange) -> dict[str, Any]:
    merged = offer | change.to_data() | _merged_values(offer.get("values", {}), change.values)
    if "available" in change.model_fields_set and change.available is None:
        merged.pop("available", None)
    return merged


def _merged_values(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The field `values`, or nothing if it stays as it is."""
    merged = {criterion: value for criterion, value in (values | changes).items() if value is not None}
    return {"values": merged} if changes else {}
