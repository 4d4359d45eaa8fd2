"""Events from other systems. One transaction stores an event, changes the network and starts the repairs."""

import pydantic_core

from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import derived_id, now
from consortia.casebase.networks import networks
from consortia.casebase.networks.parsed import store_version
from consortia.casebase.operation import bookings, families
from consortia.casebase.operation.repairs import Repairs
from consortia.casebase.selections import alternatives, selections
from consortia.model.common.faults import Fault, InvalidInput
from consortia.model.reselection.booking import shortfalls
from consortia.model.reselection.companies import with_changes, with_withdrawal
from consortia.model.reselection.revise import EventImpact
from consortia.model.reselection.timing import Timing, timing_of
from consortia.model.reselection.work import Work
from consortia.model.schema.network import Network
from consortia.model.schema.operation.acceptance import EventName
from consortia.model.schema.operation.events import (
    DATA_TYPES,
    CompanyUpdated,
    CompanyWithdrawn,
    SelectionEvent,
)
from consortia.model.schema.operation.revision import Revision
from consortia.model.validation.parsing import parse
from consortia.runtime.workers import off_loop


async def record(tx: Database, repairs: Repairs, tenant: str, name: EventName, raw: bytes) -> list[str]:
    """Apply an event once for each source and id. Returns the ids of its repairs, also on a repeat."""
    key = derived_id(tenant, name.source, name.id)
    if earlier := await tx["events"].find_one({"_id": key}, without=["data"]):
        return list(earlier["selections"])
    data = await off_loop(
        lambda: parse(DATA_TYPES[name.type], pydantic_core.from_json(raw, allow_inf_nan=True))
    )
    if isinstance(data, SelectionEvent):
        started = await _about_selection(tx, repairs, tenant, name.to_data(), data)
    else:
        started = await _about_company(tx, repairs, tenant, name.to_data(), data)
    stored = {"_id": key, "tenant": tenant, "received_at": now(), "selections": started}
    await tx["events"].insert(stored | name.to_data() | {"data": await blobs.put(tx, key, raw)})
    return started


async def _about_selection(
    tx: Database, repairs: Repairs, tenant: str, name: Stored, data: SelectionEvent
) -> list[str]:
    # The sender may know only the first selection's id, and that selection may have been removed since.
    accepted = await families.accepted_member(tx, tenant, data.selection_id)
    if accepted is None:
        named = await selections.get(tx, tenant, data.selection_id)
        accepted = await families.accepted_member(tx, tenant, named["family"])
    if accepted is None:
        return []
    accepted, head = await families.locked(tx, tenant, accepted["_id"])
    try:
        return [await repairs.start_for_event(tx, accepted, head, None, data.revision(), name)]
    except InvalidInput as error:
        raise data.with_event_pointers(error) from None


async def _about_company(
    tx: Database, repairs: Repairs, tenant: str, name: Stored, data: CompanyWithdrawn | CompanyUpdated
) -> list[str]:
    head = await networks.locked(tx, tenant, data.network_id)
    # Lock the open repairs first. A claim of one in mid-transaction would abort all the work done so far.
    await tx["selections"].update(_open_in(head), {"$inc": {"lock": 1}})
    before = await repairs.parsed.get(tx, head)
    timing = timing_of(data, before)
    if isinstance(data, CompanyWithdrawn):
        company = data.company
        is_deleted = await _is_deleted(tx, head, before, company)
        network = before if is_deleted else await off_loop(with_withdrawal, before, company, timing)
    else:
        company = data.company_id
        network = await off_loop(with_changes, before, [((), data)], timing, repairs.limits)
    if network is not before:
        head = await store_version(tx, head, network)

    affected = await _affected(tx, head, company, timing.effective)
    revision = Revision(at=data.at, effective=data.effective, spent=data.spent)
    payers = await _payers(tx, head, company, timing, affected) if data.spent else affected
    started = []
    for family in affected:
        accepted = await families.accepted_member(tx, tenant, family)
        assert accepted, "bookings and open repairs end with the acceptance"
        if isinstance(data, CompanyWithdrawn):
            impact = EventImpact(departed=[company])
        else:
            impact = EventImpact(short=await _short_work(tx, accepted, network, company))
        own = revision if family in payers else revision.model_copy(update={"spent": None})
        started.append(await repairs.start_for_event(tx, accepted, head, network, own, name, impact))
    return started


async def _payers(tx: Database, head: Stored, company: str, timing: Timing, affected: list[str]) -> list[str]:
    """The one family that an event's `spent` belongs to: the only one affected, or with work under way."""
    under_way = {"start": {"$lt": min(timing)}, "finish": {"$gt": timing.effective}}
    found = await tx["bookings"].distinct(
        "family", {"network_id": head["_id"], "company": company} | under_way
    )
    if len(payers := found or affected) > 1:
        detail = f"could belong to {len(payers)} teams; leave it out, and re-select each repair with its own"
        raise InvalidInput([Fault("/spent", detail)])
    return list(payers)


async def _is_deleted(tx: Database, head: Stored, network: Network, company: str) -> bool:
    """Whether the company was deleted from the network but still has bookings or is in a proposed repair."""
    if any(other.id == company for other in network.companies):
        return False
    if await tx["bookings"].count({"network_id": head["_id"], "company": company}):
        return True
    proposed = [repair for repair in await _open_repairs(tx, head) if repair["status"] == "succeeded"]
    return any([await _may_depend_on(tx, repair, company) for repair in proposed])


def _open_in(head: Stored) -> Stored:
    return {"network_id": head["_id"], "open_repair": True}


async def _open_repairs(tx: Database, head: Stored) -> list[Stored]:
    return await tx["selections"].find(_open_in(head), without=selections.BULK)


async def _affected(tx: Database, head: Stored, company: str, at: float) -> list[str]:
    """The families in which the company has work left, or whose open repair may depend on it."""
    unfinished = {"network_id": head["_id"], "company": company, "finish": {"$gt": at}}
    found = set(await tx["bookings"].distinct("family", unfinished))
    for repair in await _open_repairs(tx, head):
        if repair["family"] not in found and await _may_depend_on(tx, repair, company):
            found.add(repair["family"])
    return sorted(found)


async def _may_depend_on(tx: Database, repair: Stored, company: str) -> bool:
    """True if the repair's best team has the company, or if the repair has no team yet."""
    if repair["status"] != "succeeded":
        return True
    team = await alternatives.chosen(tx, repair, None)
    return any(partner.company == company for work in team.assignments for partner in work.partners)


async def _short_work(tx: Database, accepted: Stored, network: Network, company: str) -> list[Work]:
    """The family's activities for which the company no longer has enough capacity."""
    needs = [need for need in await bookings.held_by_family(tx, accepted) if need.held.company == company]
    found = shortfalls(network, needs, await bookings.held_by_others(tx, accepted, needs))
    return [(shortfall.need.project, shortfall.need.activity) for shortfall in found]
