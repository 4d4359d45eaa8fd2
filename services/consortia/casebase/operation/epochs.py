"""Plans and bookings count days from their network's epoch, so a new epoch would shift them all.

A new calendar shifts nothing, since those days are calendar days. But a plan made under another may not hold.
"""

import math

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.networks import networks
from consortia.casebase.operation.bookings import PlanOutdated
from consortia.model.network.days import day_text, first_changed_day
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.network import Network, heading_of
from consortia.runtime.errors import Conflict


async def keep_while_booked(tx: Database, head: Stored, document: bytes) -> None:
    """Refuse this new version of a locked network if it would move the bookings to other dates."""
    if booking := await tx["bookings"].find_one({"network_id": head["_id"]}):
        epoch = (await _of_version(tx, head, head["version"])).epoch
        if epoch and epoch != heading_of(document).epoch:
            raise Conflict(
                f"The epoch must stay {epoch}: selection {booking['selection_id']} is accepted, and its "
                "bookings count from that day. Release it, or report its outcome, first."
            )


async def require_unmoved(tx: Database, selection: Stored, head: Stored | None) -> None:
    """Refuse to go on with a selection whose days now stand for other dates."""
    if head and head["version"] != selection["network_version"]:
        epoch = (await _of_version(tx, head, selection["network_version"])).epoch
        if epoch and epoch != (await _of_version(tx, head, head["version"])).epoch:
            raise Conflict(
                f"The selection counts its days from {epoch}, which is no longer the network's epoch. "
                "Select again."
            )


async def require_same_working_days(
    tx: Database, selection: Stored, head: Stored, network: Network, team: Alternative
) -> None:
    """Refuse to book a team if a day in what is left of its plan is now a day off, or no longer is one."""
    if head["version"] == selection["network_version"]:
        return
    then = (await _of_version(tx, head, selection["network_version"])).calendar
    first = max(min(project.start for project in team.projects), selection.get("at", -math.inf))
    day = first_changed_day(network, then, first, max(project.finish for project in team.projects))
    if day is not None:
        raise PlanOutdated(
            "The network's calendar has changed since this team was planned, "
            f"first on {day_text(network, day)}. Select again, or re-select."
        )


async def _of_version(tx: Database, head: Stored, version: int) -> Network:
    return heading_of(await networks.document_of(tx, head["tenant"], head["_id"], version))
