"""Turns decoded JSON into valid documents, or raises `InvalidInput` with every fault and its pointer."""

from collections.abc import Callable

from consortia.model.common.faults import Faults, Path
from consortia.model.common.limits import DEFAULT_LIMITS, Limits
from consortia.model.schema.network import Network
from consortia.model.schema.request import Request
from consortia.model.validation.network import NetworkCheck
from consortia.model.validation.parsing import parse
from consortia.model.validation.request import RequestCheck, check_projects

__all__ = ["check_network", "check_request", "parse_network", "parse_request", "refuse_large_network"]


def parse_network(data: object, limits: Limits = DEFAULT_LIMITS) -> Network:
    """Decoded JSON as a network whose shape, size, values and references are all valid."""
    _refuse_large_network(data, (), limits)
    return parse(Network, data, lambda network, faults: NetworkCheck(network, faults).run(limits))


def check_network(network: Network, limits: Limits = DEFAULT_LIMITS) -> None:
    """Raise `InvalidInput` unless an already parsed network is consistent and within the limits."""
    faults = Faults()
    NetworkCheck(network, faults).run(limits)
    faults.raise_any()


def parse_request(data: object, limits: Limits = DEFAULT_LIMITS, stored: Network | None = None) -> Request:
    """A request, checked against its own network or else against the `stored` one that it names.

    With neither at hand, what needs no network is checked, and `check_request` does the rest.
    """

    def check(request: Request, faults: Faults) -> None:
        if (request.network is None) == (request.network_id is None):
            faults.add(("network",), "give either network or network_id")
        if request.network:
            NetworkCheck(request.network, faults, ("network",)).run(limits)
        check_projects(request, limits, faults)
        if network := request.network or stored:
            RequestCheck(request, network, faults).run(limits)

    if isinstance(data, dict):
        _refuse_large_network(data.get("network"), ("network",), limits)
        _refuse_large_request(data, limits)
    return parse(Request, data, check)


def check_request(
    request: Request, network: Network, limits: Limits = DEFAULT_LIMITS, *, is_repair: bool = False
) -> None:
    """Raise `InvalidInput` unless an already parsed request fits a valid network."""
    faults = Faults()
    check_projects(request, limits, faults)
    RequestCheck(request, network, faults).run(limits, is_repair=is_repair)
    faults.raise_any()


def refuse_large_network(count: Callable[[str], int], at: Path, limits: Limits) -> None:
    """Check a network's size before parsing, which is the slow part. `count` gives a list's length."""
    faults = Faults()
    for name, limit in (("companies", limits.companies), ("edges", limits.edges)):
        faults.within((*at, name), name, count(name), limit)
    faults.raise_any()


def _refuse_large_network(network: object, at: Path, limits: Limits) -> None:
    refuse_large_network(lambda name: len(_list_in(network, name)), at, limits)


def _refuse_large_request(request: object, limits: Limits) -> None:
    """Check the request's size before parsing."""
    faults = Faults()
    activities = sum(len(_list_in(project, "activities")) for project in _list_in(request, "projects"))
    faults.within(("projects",), "activities", activities, limits.activities)
    faults.within(("objectives",), "objectives", len(_list_in(request, "objectives")), limits.objectives)
    faults.raise_any()


def _list_in(data: object, name: str) -> list[object]:
    found = data.get(name) if isinstance(data, dict) else None
    return found if isinstance(found, list) else []
