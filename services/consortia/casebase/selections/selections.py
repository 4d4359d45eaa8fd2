"""Selections as they are stored, read and deleted.

A selection has `due_at` until it ends: the time from which a coordinator may claim it. Its `family` is the
id of the first selection, which all the re-selections that descend from it share.
"""

import json
from collections.abc import Sequence
from typing import Any

from consortia.casebase import audit
from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id, now
from consortia.casebase.db.quota import free_slot
from consortia.model.common.faults import quoted
from consortia.model.common.stored import members_of, with_members
from consortia.model.schema.operation.situation import Baseline
from consortia.model.schema.selection import Selection
from consortia.runtime.context import current_context
from consortia.runtime.errors import Conflict, NotFound, TooMany
from consortia.runtime.workers import off_loop

INPUTS = ("request", "baseline")
OUTPUTS = ("result", "diagnosis")
BULK = INPUTS + OUTPUTS

_SHOWN = set(Selection.model_fields) - set(OUTPUTS)


async def reserve_slot(tx: Database, tenant: str, queue_limit: int) -> int:
    """A free slot of the tenant's queue quota, for the new selection's `seat`. Raises `TooMany`."""
    slot = await free_slot(tx["selections"], tenant, queue_limit)
    if slot is None:
        detail = f"You have {queue_limit:,} selections queued or running, which is the limit for one tenant."
        raise TooMany(detail, retry_after=5)
    return slot


async def create(
    tx: Database, tenant: str, request: bytes, baseline: bytes | None = None, **fields: Any
) -> Stored:
    """Queue a selection, with any further fields."""
    selection_id, created_at = new_id("sel"), now()
    selection = {
        "_id": selection_id,
        "tenant": tenant,
        "family": selection_id,
        "status": "queued",
        "created_at": created_at,
        "due_at": created_at,
        "crashes": 0,
        "knows_scaling": True,
        "context": current_context(),
        "request": await blobs.put(tx, selection_id, request),
    }
    if baseline:
        selection["baseline"] = await blobs.put(tx, selection_id, baseline)
    selection |= fields
    await tx["selections"].insert(selection)
    return selection


async def get(db: Database, tenant: str, selection_id: str, without: tuple[str, ...] = INPUTS) -> Stored:
    """A tenant's selection, by default without its bulky inputs. Raises `NotFound`."""
    selection = await db["selections"].find_one({"_id": selection_id, "tenant": tenant}, without=without)
    if selection is None:
        raise NotFound(f"There is no selection {quoted(selection_id)}.")
    return selection


def has_ended(selection: Stored) -> bool:
    """Whether its status is final. Only a queued or running selection has a `due_at`."""
    return "due_at" not in selection


def is_accepted(selection: Stored) -> bool:
    """Whether its acceptance is in force: not released, replaced or completed."""
    return bool(selection.get("acceptance", {}).get("status") == "accepted")


def held_team(selection: Stored) -> str | None:
    """The id of the alternative that was accepted, unless that was taken back."""
    acceptance = selection.get("acceptance", {})
    return None if acceptance.get("status") == "released" else acceptance.get("alternative")


def require_team(selection: Stored) -> None:
    """Raise `Conflict` unless the selection has at least one alternative."""
    if not selection.get("count"):
        raise Conflict(f"The selection has no alternatives: its status is {selection['status']}.")


async def request_of(db: Database, selection: Stored) -> bytes:
    """The request's JSON. One that release 0.1 stored is given that release's scaling, which it keeps."""
    request = await blobs.get(db, selection["request"])
    return request if selection.get("knows_scaling") else await off_loop(_with_network_scaling, request)


def without_scaling(request: bytes) -> bytes:
    """The request as release 0.1 would have stored it."""
    options = _options_of(request)
    del options["scaling"]
    return with_members(request, {"options": json.dumps(options).encode()})


def _with_network_scaling(request: bytes) -> bytes:
    options = {"scaling": "network"} | _options_of(request)
    return with_members(request, {"options": json.dumps(options, separators=(",", ":")).encode()})


def _options_of(request: bytes) -> dict[str, Any]:
    return dict(json.loads(bytes(members_of(request).get("options", b"{}"))))


async def baseline_of(db: Database, selection: Stored) -> Baseline | None:
    """The team and the work under way that a re-selection starts from; None for a first selection."""
    if "baseline" not in selection:
        return None
    return Baseline.model_validate_json(await blobs.get(db, selection["baseline"]))


def as_answer(selection: Stored) -> Selection:
    """The API's view of a stored selection, without its result and diagnosis."""
    shown = {name: value for name, value in selection.items() if name in _SHOWN}
    if "indicators" in shown.get("acceptance", ()):
        shown["acceptance"] = shown["acceptance"] | {"indicators": dict(shown["acceptance"]["indicators"])}
    return Selection.model_validate(shown | {"id": selection["_id"]})


async def as_json(db: Database, selection: Stored, outputs: Sequence[str] = OUTPUTS) -> bytes:
    """The Selection document. What the coordinator wrote is spliced in, never parsed."""
    parts = [as_answer(selection).to_json().removesuffix(b"}")]
    for name in outputs:
        if name in selection:
            parts += [f',"{name}":'.encode(), await blobs.get(db, selection[name])]
    return b"".join([*parts, b"}"])


async def rename(db: Database, tenant: str, selection_id: str, name: str) -> Stored:
    """Give it a name, or with an empty one none. Returns it without its bulk. Raises `NotFound`."""
    change: Stored = {"$set": {"name": name}} if name else {"$unset": {"name": 1}}
    named = await db["selections"].update_one({"_id": selection_id, "tenant": tenant}, change, without=BULK)
    return named or await get(db, tenant, selection_id, BULK)


async def delete(tx: Database, selection: Stored) -> None:
    """Delete at a user's request. Raises `Conflict` for an accepted selection or an open repair."""
    if is_accepted(selection):
        raise Conflict("The selection is accepted. Release it, or report its outcome, first.")
    if selection.get("open_repair"):
        raise Conflict(
            "This repair holds events that later repairs must build on. Accept it or a re-selection of it, "
            f"or release selection {selection['parent']}, first."
        )
    await remove(tx, [selection["_id"]])
    await audit.record_for(tx, selection, "selection.deleted")


async def remove(tx: Database, selection_ids: list[str]) -> None:
    """Delete selections with their alternatives and chunks, without any check."""
    await tx["selections"].delete({"_id": {"$in": selection_ids}})
    await tx["alternatives"].delete({"selection_id": {"$in": selection_ids}})
    await blobs.delete(tx, *selection_ids)
