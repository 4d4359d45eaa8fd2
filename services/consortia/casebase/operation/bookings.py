"""The capacity that accepted selections hold. Lock the network before changing its bookings."""

from collections.abc import Sequence

import orjson

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id
from consortia.casebase.selections import selections
from consortia.model.common.faults import quoted
from consortia.model.reselection.booking import CapacityNeed, Shortfall
from consortia.model.schema.network import Network
from consortia.model.schema.operation.acceptance import Booking
from consortia.model.schema.operation.situation import Held, Owner
from consortia.runtime.errors import Conflict
from consortia.runtime.workers import off_loop

_MOST_NAMED = 3
_HELD_FIELDS = ("company", "resource", "quantity", "start", "finish")


class PlanOutdated(Conflict):
    """Since an alternative was found, its capacity has been booked or withdrawn, or its calendar changed."""


def capacity_gone(found: Sequence[Shortfall]) -> PlanOutdated:
    """The error that tells the user the first few shortfalls."""
    named = "; ".join(
        f"activity {quoted(need.activity)} needs {need.held.quantity:,.6g} of {quoted(need.held.resource)} "
        f"from {quoted(need.held.company)}, which has {free:,.6g} free on day {day:,.6g}"
        for need, day, free in found[:_MOST_NAMED]
    )
    more = f"; and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
    return PlanOutdated(f"The capacity has gone: {named}{more}. Select again, or accept another alternative.")


async def held_by_others(
    db: Database, selection: Stored, needs: Sequence[CapacityNeed] | None = None
) -> list[Held]:
    """What other families have booked in the network; with `needs`, only of the companies that those name."""
    if "network_id" not in selection:
        return []
    query = {"network_id": selection["network_id"], "family": {"$ne": selection["family"]}}
    if needs is not None:
        query["company"] = {"$in": sorted({need.held.company for need in needs})}
    found = await db["bookings"].find(query, fields=(*_HELD_FIELDS, *Owner._fields))
    return [_held(booking)._replace(owner=_owner(booking)) for booking in found]


async def held_by_family(db: Database, selection: Stored) -> list[CapacityNeed]:
    """What the accepted member of this selection's family has booked, by activity."""
    found = await db["bookings"].find({"family": selection["family"]})
    return [CapacityNeed(b["project"], b["activity"], _held(b), b["planned_capacity"]) for b in found]


async def book(tx: Database, selection: Stored, needs: Sequence[CapacityNeed], network: Network) -> None:
    """Replace the family's bookings with these needs. The caller has checked that they fit."""
    owner = {name: selection[name] for name in ("tenant", "network_id", "family")}
    owner["selection_id"] = selection["_id"]
    request = await off_loop(orjson.loads, await selections.request_of(tx, selection))
    names = {project["id"]: project.get("name", "") for project in request["projects"]}
    await free(tx, selection)
    await tx["bookings"].insert(
        *(
            {"_id": new_id("bkg"), "project": project, "activity": activity, "planned_capacity": planned}
            | owner
            | {"project_name": names[project]}
            | {name: getattr(held, name) for name in _HELD_FIELDS}
            | {"start_date": _date(network, held.start), "finish_date": _date(network, held.finish)}
            for project, activity, held, planned in needs
        )
    )


async def free(tx: Database, selection: Stored) -> None:
    """Delete the bookings of the selection's whole family."""
    await tx["bookings"].delete({"family": selection["family"]})


def as_answer(booking: Stored) -> Booking:
    """The API's view of a stored booking."""
    return Booking.model_validate(
        booking | {"id": booking["_id"], "project_name": booking.get("project_name") or None}
    )


def _held(booking: Stored) -> Held:
    return Held(*(booking[name] for name in _HELD_FIELDS))


def _owner(booking: Stored) -> Owner:
    """A booking that an earlier release stored has no `project_name`."""
    return Owner(**{name: booking[name] for name in Owner._fields if name in booking})


def _date(network: Network, day: float) -> str | None:
    date = network.date(day)
    return date.isoformat() if date else None
