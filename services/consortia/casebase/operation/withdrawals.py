"""Who has lately left an accepted team. Other selections in the network warn of them."""

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after, now
from consortia.model.schema.operation.situation import Baseline, WithdrawnElsewhere

_RECENT_SECONDS = 90 * 86_400


def marks(parent: Stored, baseline: Baseline) -> Stored:
    """The fields to store with a re-selection. One of a team that was never accepted is only a what-if."""
    earlier = {each["company"]: each for each in parent.get("leavers", ())}
    is_real = "acceptance" in parent or earlier
    left = [name for name in dict.fromkeys((*baseline.withdrawn, *baseline.last_days())) if is_real]
    found = [earlier.get(name) or {"company": name, "reported_at": now()} for name in left]
    return {"leavers": found, "withdrawn_at": max(each["reported_at"] for each in found)} if found else {}


async def elsewhere(db: Database, selection: Stored) -> list[WithdrawnElsewhere]:
    """Those of the last 90 days in the network's other families, unless a later change has undone them."""
    if "network_id" not in selection:
        return []
    since = after(-_RECENT_SECONDS)
    query = {
        "network_id": selection["network_id"],
        "withdrawn_at": {"$gte": since},
        "family": {"$ne": selection["family"]},
        "stale": {"$exists": False},
    }
    return [
        WithdrawnElsewhere(
            each["company"],
            repair["_id"],
            ", ".join(repair["projects"]),
            each["reported_at"].date().isoformat(),
        )
        for repair in await db["selections"].find(query, fields=["leavers", "projects"])
        for each in repair["leavers"]
        if each["reported_at"] >= since
    ]
