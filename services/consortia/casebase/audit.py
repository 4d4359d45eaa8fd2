"""The audit log. This is its only writer, and nothing changes or removes an entry."""

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id, now
from consortia.model.schema.operation.audit import Action, AuditEntry
from consortia.runtime.context import current_actor, request_id


async def record(tx: Database, tenant: str, action: Action, **facts: object) -> None:
    """Add an entry to the transaction that makes the change. `facts` are fields of `AuditEntry`."""
    entry = {"at": now(), "actor": current_actor().to_data(), "action": action, "request_id": request_id()}
    known = {name: value for name, value in (entry | facts).items() if value is not None}
    await tx["audit"].insert({"_id": new_id("aud"), "tenant": tenant} | known)


async def record_for(tx: Database, selection: Stored, action: Action, **facts: object) -> None:
    """The same, about a selection."""
    ids = {"selection_id": selection["_id"], "network_id": selection.get("network_id")}
    await record(tx, selection["tenant"], action, **ids, **facts)


def as_json(entry: Stored) -> bytes:
    """The API's document."""
    return AuditEntry.model_validate(entry | {"id": entry["_id"]}).to_json()
