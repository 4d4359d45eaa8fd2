"""Networks. Each change adds a version, and no version is ever altered."""

from typing import NamedTuple

from consortia.casebase import audit
from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id, now
from consortia.model.common.faults import quoted
from consortia.model.schema.operation.audit import Action
from consortia.runtime.errors import Conflict, NotFound, StaleVersion

LIVE = {"deleted_at": {"$exists": False}}


class Content(NamedTuple):
    """A network's JSON, with the name and counts that a list shows without reading it."""

    document: bytes
    name: str | None
    companies: int
    criteria: int
    edges: int


async def head(db: Database, tenant: str, network_id: str) -> Stored:
    """The network's head: the record that describes its latest version.

    Raises `NotFound` once it is deleted.
    """
    network = await db["networks"].find_one({"_id": network_id, "tenant": tenant} | LIVE)
    if network is None:
        raise NotFound(f"There is no network {quoted(network_id)}.")
    return network


async def locked(tx: Database, tenant: str, network_id: str) -> Stored:
    """The head, after a write to it, so that concurrent transactions on this network conflict.

    This is MongoDB's counterpart of SELECT FOR UPDATE. It prevents write skew under snapshot isolation.
    """
    await tx.lock_key(tenant, network_id)
    query = {"_id": network_id, "tenant": tenant} | LIVE
    return await tx["networks"].update_one(query, {"$inc": {"lock": 1}}) or await head(tx, tenant, network_id)


async def create(tx: Database, tenant: str, content: Content) -> Stored:
    """Store a new network as version 1, and return its head."""
    network = {"_id": new_id("net"), "tenant": tenant, "created_at": now()}
    network |= await _add_version(tx, network, 1, content)
    await tx["networks"].insert(network)
    return network


async def replace(tx: Database, network: Stored, content: Content) -> Stored:
    """Add a version to a locked network, and return the new head."""
    replaced = {"_id": version_id(network["_id"], network["version"])}
    await tx["network_versions"].update(replaced, {"$set": {"replaced_at": now()}})
    latest = await _add_version(tx, network, network["version"] + 1, content)
    await tx["networks"].update({"_id": network["_id"]}, {"$set": latest})
    return network | latest


async def delete(tx: Database, network: Stored) -> None:
    """Mark a locked network as deleted, unless it has bookings. Retention removes its data later."""
    if booking := await tx["bookings"].find_one({"network_id": network["_id"]}):
        raise Conflict(
            f"Selection {booking['selection_id']} is accepted and holds capacity in this network. "
            "Release it, or report its outcome, first."
        )
    await tx["networks"].update({"_id": network["_id"]}, {"$set": {"deleted_at": now()}})
    await audit.record(tx, network["tenant"], "network.deleted", network_id=network["_id"])


def expect_version(network: Stored, expected: int | None) -> None:
    """Optimistic concurrency: raise `StaleVersion` unless the head is at `expected`, or that is None."""
    if expected is not None and expected != network["version"]:
        raise StaleVersion(f"The network is now at version {network['version']}, not {expected}.")


async def version_of(db: Database, tenant: str, network_id: str, version: int) -> Stored:
    """One version's record. It is found even after the network is deleted, while a selection refers to it."""
    found = await db["network_versions"].find_one({"_id": version_id(network_id, version), "tenant": tenant})
    if found is None:
        raise NotFound(f"Network {quoted(network_id)} has no version {version}.")
    return found


async def document_of(db: Database, tenant: str, network_id: str, version: int) -> bytes:
    """The JSON of one version, decompressed."""
    return await blobs.get(db, (await version_of(db, tenant, network_id, version))["document"])


def version_id(network_id: str, version: int) -> str:
    """A version's `_id`, which also names the owner of its chunks."""
    return f"{network_id}/{version}"


async def _add_version(tx: Database, network: Stored, version: int, content: Content) -> Stored:
    """Gives the fields that the version and the head share."""
    owner = version_id(network["_id"], version)
    facts: Stored = content._asdict() | {"version": version, "updated_at": now()}
    document = await blobs.put(tx, owner, facts.pop("document"))
    keys = {"_id": owner, "tenant": network["tenant"], "network_id": network["_id"]}
    await tx["network_versions"].insert(keys | facts | {"document": document})
    action: Action = "network.created" if version == 1 else "network.changed"
    await audit.record(tx, network["tenant"], action, network_id=network["_id"], version=version)
    return facts
