"""From the bytes that a user sent to the bytes that are stored. Worker processes run these too."""

import json
from typing import Any, NamedTuple

import pydantic_core

from consortia.model.common.faults import Fault, Faults, InvalidInput, quoted
from consortia.model.common.limits import Limits
from consortia.model.compiler.scales import check_ratio_scales
from consortia.model.schema.network import Company, Network
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Heading
from consortia.model.validation import check_network, parse_network, parse_request
from consortia.model.validation.parsing import parse
from consortia.runtime.errors import NotFound

_SERVER_FIELDS = ("id", "version")
_LONGEST_ID = 200


class PreparedNetwork(NamedTuple):
    """A validated network as the JSON to store, with the name and counts that a list shows."""

    json: bytes
    name: str | None
    companies: int
    criteria: int
    edges: int


class PreparedRequest(NamedTuple):
    """A validated request as the JSON to store, and that of its `Heading`."""

    json: bytes
    heading: bytes


class NetworkReference(NamedTuple):
    """Says that a request names a stored network, which must be fetched to validate it."""

    network_id: str


def decode(raw: bytes) -> Any:
    """Decoded JSON. NaN gets through, so that validation can say where it is."""
    try:
        encoding = json.detect_encoding(raw)
        text = raw if encoding == "utf-8" else raw.decode(encoding)
        return pydantic_core.from_json(text, allow_inf_nan=True)
    except ValueError as error:
        detail = f"the body is not valid JSON: {error}" if raw else "the body is empty; send a JSON document"
        raise InvalidInput([Fault("", detail)]) from None


def prepare(network: Network) -> PreparedNetwork:
    """Serialise a validated network for the casebase."""
    counts = len(network.companies), len(network.criteria), len(network.edges)
    return PreparedNetwork(network.to_json(), network.name, *counts)


def read_network(raw: bytes, limits: Limits) -> PreparedNetwork:
    """Parse and validate a network. It ignores `id` and `version`, so that GET's answer can be sent back."""
    data = decode(raw)
    if isinstance(data, dict) and "version" in data:
        data = {name: value for name, value in data.items() if name not in _SERVER_FIELDS}
    return prepare(parse_network(data, limits))


def read_own_request(raw: bytes, limits: Limits) -> PreparedRequest | NetworkReference:
    """The validated JSON of a request with an inline network, or else the id of its stored network."""
    data = decode(raw)
    named = data.get("network_id") if isinstance(data, dict) and data.get("network") is None else None
    if type(named) in (str, int, float) and 0 < len(str(named)) <= _LONGEST_ID:
        return NetworkReference(str(named))
    return _storable(parse_request(data, limits))


def read_request(stored: Network, raw: bytes, limits: Limits) -> PreparedRequest:
    """Validate a request against the stored network that it names."""
    return _storable(parse_request(decode(raw), limits, stored), stored)


def _storable(request: Request, stored: Network | None = None) -> PreparedRequest:
    if not (network := request.network or stored):
        return PreparedRequest(request.to_json(), b"")
    check_ratio_scales(request, network)
    return PreparedRequest(request.to_json(), Heading.of(request, network).to_json())


def with_company(network: Network, company_id: str, raw: bytes, limits: Limits) -> PreparedNetwork:
    """The network with this company added or replaced. Faults point into the company, as it was sent."""
    data = decode(raw)
    others = network.companies
    position = next((index for index, other in enumerate(others) if other.id == company_id), len(others))

    def changed(company: Company) -> Network:
        return network.model_copy(
            update={"companies": [*others[:position], company, *others[position + 1 :]]}
        )

    def check(company: Company, faults: Faults) -> None:
        if company.id != company_id:
            faults.add(("id",), f"must be {quoted(company_id)}, as in the path, or left out")
            return
        try:
            check_network(changed(company), limits)
        except InvalidInput as error:
            faults.found += [_relative(fault, f"/companies/{position}") for fault in error.faults]

    return prepare(
        changed(parse(Company, {"id": company_id} | data if isinstance(data, dict) else data, check))
    )


def company_json(network: Network, company_id: str) -> bytes:
    """One company of the network as JSON. Raises `NotFound`."""
    return _company(network, company_id).to_json()


def without_company(network: Network, company_id: str) -> PreparedNetwork:
    """The network without this company and the edges that touch it."""
    leaving = _company(network, company_id)
    update: dict[str, object] = {"companies": [other for other in network.companies if other is not leaving]}
    if network.edges:
        update["edges"] = [edge for edge in network.edges if company_id not in (edge.source, edge.target)]
    return prepare(network.model_copy(update=update))


def _company(network: Network, company_id: str) -> Company:
    for company in network.companies:
        if company.id == company_id:
            return company
    raise NotFound(f"The network has no company {quoted(company_id)}.")


def _relative(fault: Fault, base: str) -> Fault:
    if f"{fault.pointer}/".startswith(f"{base}/"):
        return Fault(fault.pointer.removeprefix(base), fault.detail)
    return Fault("", f"in the network, at {fault.pointer}: {fault.detail}")
