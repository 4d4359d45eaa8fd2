"""How a selection ends: one transaction writes the status, the result and all that follows from them."""

from collections.abc import Sequence
from typing import NamedTuple

from consortia.casebase import metrics
from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database, Query
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import now
from consortia.casebase.selections import alternatives, outbox_writes, selections
from consortia.model.schema.alternative import TeamOutline


class Ending(NamedTuple):
    """A selection's final status with its outputs, which are JSON and are stored without being parsed."""

    status: str
    result: bytes = b""
    diagnosis: bytes = b""
    error: str = ""
    alternative_ids: Sequence[str] = ()
    alternatives: Sequence[bytes] = ()
    team: bytes = b""


async def end(tx: Database, query: Query, ending: Ending) -> None:
    """Record the ending and queue its webhooks.

    Does nothing unless the query, which has an `_id`, matches.
    """
    if selection := await record(tx, query, ending):
        await announce(tx, selection)


async def record(tx: Database, query: Query, ending: Ending) -> Stored | None:
    """Write the final status and outputs, and free the quota slot.

    Returns the selection; None if no match.
    """
    fields: Stored = {"status": ending.status, "finished_at": now(), "count": len(ending.alternatives)}
    if ending.error:
        fields["error"] = ending.error
    if ending.team:
        fields["team"] = TeamOutline.model_validate_json(ending.team).to_data()
    outputs = {
        name: await blobs.put(tx, query["_id"], data)
        for name, data in (("result", ending.result), ("diagnosis", ending.diagnosis))
        if data
    }
    change = {"$set": fields | outputs, "$unset": {"due_at": 1, "seat": 1, "progress": 1}}
    selection = await tx["selections"].update_one(query, change, without=selections.BULK)
    if selection is None:
        await blobs.discard(tx, outputs.values())
        return None
    await alternatives.store(tx, selection, ending.alternative_ids, ending.alternatives)
    tx.after_commit(metrics.ENDED.labels(ending.status).inc)
    return selection | outputs


async def announce(tx: Database, selection: Stored) -> None:
    """Queue the webhooks for an ended selection, and for a re-selection that awaits a decision."""
    types = [f"selection.{selection['status']}"]
    is_undecided = "parent" in selection and not selection.get("stale") and "acceptance" not in selection
    if is_undecided and selection["status"] != "cancelled":
        outcome = "proposed" if selection["status"] == "succeeded" else "failed"
        tx.after_commit(metrics.REPAIRS.labels(outcome).inc)
        types.append(f"repair.{outcome}")
    await outbox_writes.enqueue(tx, selection, *types)


async def cancel(tx: Database, selection: Stored) -> None:
    """End a queued selection at once. Ask a running one to stop and return its best so far."""
    if selection["status"] == "queued":
        await end(tx, {"_id": selection["_id"]}, Ending("cancelled"))
    elif selection["status"] == "running":
        await tx["selections"].update({"_id": selection["_id"]}, {"$set": {"cancel_requested": True}})
