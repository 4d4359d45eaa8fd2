"""The work queue of selections, with leases and fencing tokens.

A claim writes the coordinator's token and moves `due_at` to the end of the lease, so a lapsed lease is simply
a selection that is due again. Every later write names the token, which fences out an earlier holder.
"""

import datetime
import time
from collections.abc import Sequence
from typing import NamedTuple

import structlog

from consortia.casebase import metrics
from consortia.casebase.db.database import DUE, Database, Query
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import after, now
from consortia.casebase.selections import endings
from consortia.casebase.selections.selections import INPUTS
from consortia.casebase.settings import CasebaseSettings
from consortia.runtime.errors import Conflict

log = structlog.get_logger()

SUSPECT_CRASHES = 2


class Claimant(NamedTuple):
    """A coordinator that asks for work: its token for this claim, and those of the leases that it holds.

    A suspect is a selection that has crashed `SUSPECT_CRASHES` times. A coordinator that runs one refuses
    others, so that a crash can be blamed on the right selection.
    """

    token: str
    tokens_in_hand: Sequence[str] = ()
    refuse_suspects: bool = False
    knows_scaling: bool = False


def lease_lost() -> Conflict:
    """The error for a write under a lease that was taken over, or whose selection has ended or gone."""
    return Conflict("The lease is no longer held.")


def held_under(token: str, selection_id: str = "") -> Stored:
    """The query for the selection that runs under a token.

    A claim that is retried on another replica may lease two selections under one token, so writes give the id
    too.
    """
    return {"token": token, "status": "running"} | ({"_id": selection_id} if selection_id else {})


class Queue:
    """Hands out selections under leases, sharing the coordinators fairly between tenants."""

    def __init__(self, db: Database, settings: CasebaseSettings) -> None:
        self._db, self._settings = db, settings
        self._selections = db["selections"]
        # Only breaks ties between tenants, so it may differ between replicas and be lost.
        self._served_at: dict[str, float] = {}

    def lease_seconds(self, selection: Stored) -> float:
        """The lease's length.

        It grows with each crash, in case the coordinator was only too busy to renew.
        """
        return float(self._settings.lease_seconds * (1 + selection["crashes"]))

    async def claimed_with(self, token: str) -> Stored | None:
        """The selection that this token already holds, which makes a retried claim idempotent."""
        return await self._selections.find_one(held_under(token))

    async def claim(self, claimant: Claimant) -> Stored | datetime.datetime | None:
        """Lease the longest-due selection of the tenant that has the fewest running.

        With nothing to lease, returns the time at which the next one falls due, or None.
        """
        loads = await self._tenant_loads()
        loads.sort(key=lambda load: (load["running"], self._served_at.get(load["_id"], 0)))
        for tenant in [load["_id"] for load in loads if load["due"]]:
            while selection := await self._lease(tenant, claimant):
                if not await self._end_without_running(selection):
                    self._served_at[tenant] = time.monotonic()
                    metrics.QUEUE_WAIT.observe((now() - selection["created_at"]).total_seconds())
                    return selection
        return min((load["next"] for load in loads if load["next"]), default=None)

    async def renew(self, held: Query, progress: Stored | None) -> None:
        """Extend the lease that `held` matches, and store any progress. Raises `Conflict` if it is lost."""
        reported = {"progress": {"$literal": progress}} if progress else {}
        change: Query = {"$set": {"due_at": self._lease_end()} | reported}
        if not await self._selections.update_one(held, [change], without=INPUTS):
            raise lease_lost()

    async def release(self, held: Query, delay: float, *, crashed: bool) -> None:
        """Put a leased selection back in the queue, due after `delay` seconds, and count any crash."""
        change = {
            "$set": {"status": "queued", "due_at": after(delay)},
            "$inc": {"crashes": int(crashed)},
            "$unset": {"token": 1, "progress": 1},
        }
        await self._selections.update(held, change)

    async def _tenant_loads(self) -> list[Stored]:
        """For each tenant with work: how much is due, how much is running, and when more falls due."""
        is_later = {"$gt": ["$due_at", now()]}
        is_running = {"$and": [is_later, {"$eq": ["$status", "running"]}]}
        totals = {
            "due": {"$sum": {"$cond": [is_later, 0, 1]}},
            "running": {"$sum": {"$cond": [is_running, 1, 0]}},
            "next": {"$min": {"$cond": [is_later, "$due_at", None]}},
        }
        return await self._selections.aggregate({"$match": DUE}, {"$group": {"_id": "$tenant"} | totals})

    async def _lease(self, tenant: str, claimant: Claimant) -> Stored | None:
        query: Stored = {
            "tenant": tenant,
            "due_at": {"$lte": now()},
            "token": {"$nin": list(claimant.tokens_in_hand)},
        }
        if not claimant.knows_scaling:
            query["knows_scaling"] = True
        crashes = {"$add": ["$crashes", {"$toInt": {"$eq": ["$status", "running"]}}]}
        if claimant.refuse_suspects:
            query["$expr"] = {"$lt": [crashes, SUSPECT_CRASHES]}
        steps: list[Query] = [
            {"$set": {"crashes": crashes, "taken_over": {"$eq": ["$status", "running"]}}},
            {
                "$set": {
                    "status": "running",
                    "token": {"$literal": claimant.token},
                    "due_at": self._lease_end(),
                }
            },
            {"$unset": "progress"},
        ]
        selection = await self._selections.update_one(
            query, steps, sort=[("due_at", 1)], index=["tenant", "due_at"]
        )
        if selection and selection["taken_over"]:
            metrics.TAKEOVERS.inc()
            log.warning("lease taken over", selection=selection["_id"], crashes=selection["crashes"])
        return selection

    def _lease_end(self) -> Query:
        """`lease_seconds` from now, as an expression."""
        milliseconds = round(self._settings.lease_seconds * 1000)
        return {"$add": [now(), {"$multiply": [milliseconds, {"$add": [1, "$crashes"]}]}]}

    async def _end_without_running(self, selection: Stored) -> bool:
        """End a selection that was cancelled while its coordinator was dead, or that keeps killing them."""
        if selection.get("cancel_requested"):
            ending = endings.Ending("cancelled")
        elif selection["crashes"] >= self._settings.max_crashes:
            error = (
                f"The work on this selection crashed {selection['crashes']} times, so it was given up. "
                "It may need more memory than the services have."
            )
            ending = endings.Ending("failed", error=error)
        else:
            return False
        held = held_under(selection["token"], selection["_id"])
        await self._db.transaction(lambda tx: endings.end(tx, held, ending))
        return True
