"""Long polling: one MongoDB change stream wakes the calls that wait for a write by any replica.

A notification only tells a waiter to query again, so a spurious one is harmless. After a break in the stream,
every waiter is woken.
"""

import asyncio
import datetime
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import aclosing, contextmanager, suppress

import structlog

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import now

log = structlog.get_logger()

QUEUE = "queue"
OUTBOX = "outbox"

_POLL_SECONDS = 5
"""Seconds after which a waiter queries anyway, in case the stream has stalled without breaking."""

_STAGES = (
    {"$match": {"ns.coll": {"$in": ["selections", "deliveries"]}, "documentKey": {"$exists": True}}},
    {
        "$project": {
            "collection": "$ns.coll",
            "key": "$documentKey._id",
            "operationType": 1,
            "status": {"$ifNull": ["$fullDocument.status", "$updateDescription.updatedFields.status"]},
            "cancel_requested": "$updateDescription.updatedFields.cancel_requested",
        }
    },
)


def changed(selection_id: str) -> str:
    """The topic for any write to a selection, including its progress."""
    return f"changed {selection_id}"


def ended(selection_id: str) -> str:
    """The topic for a selection that reaches a final status or is deleted."""
    return f"ended {selection_id}"


def interrupted(selection_id: str) -> str:
    """The topic for a selection that is cancelled or deleted. A takeover shows only at the next renewal."""
    return f"interrupted {selection_id}"


class Waiter:
    """One waiting call with a deadline. Query first, then again for as long as `woken` returns True."""

    def __init__(self, seconds: float, stopping: asyncio.Event) -> None:
        self.notified = asyncio.Event()
        self._give_up_at = time.monotonic() + seconds
        self._stopping = stopping

    async def woken(self, due_at: datetime.datetime | None = None) -> bool:
        """Wait for a notification, for `due_at` or for the next poll. False once the deadline has passed."""
        left = self._give_up_at - time.monotonic()
        if left <= 0 or self._stopping.is_set():
            return False
        until_due = (due_at - now()).total_seconds() + 0.001 if due_at else left
        with suppress(TimeoutError):
            async with asyncio.timeout(min(left, until_due, _POLL_SECONDS)):
                await self.notified.wait()
        self.notified.clear()
        return True


class ChangeNotifier:
    """Publish and subscribe within one replica, fed by the change stream."""

    def __init__(self, stopping: asyncio.Event) -> None:
        self._stopping = stopping
        self._waiters: defaultdict[str, set[Waiter]] = defaultdict(set)
        self._latest_topics: deque[str] = deque(maxlen=1000)

    def saw_end(self, selection_id: str) -> bool:
        """Whether this selection's end is among the latest changes."""
        return ended(selection_id) in self._latest_topics

    @contextmanager
    def subscribe(self, topic: str, seconds: float) -> Iterator[Waiter]:
        """A waiter on the topic, for at most `seconds`. Subscribe before querying, or a write is missed."""
        waiter = Waiter(seconds, self._stopping)
        self._waiters[topic].add(waiter)
        try:
            yield waiter
        finally:
            self._waiters[topic].remove(waiter)
            if not self._waiters[topic]:
                del self._waiters[topic]

    async def relay(self, db: Database) -> None:
        """Follow the change stream and wake the waiters, until cancelled. Reopens a broken stream."""
        try:
            while True:
                try:
                    async with aclosing(db.changes(*_STAGES)) as changes:
                        async for change in changes:
                            self._wake(*(self._waiters if change is None else _topics(change)))
                except Exception as error:
                    log.warning("the change stream broke", cause=str(error))
                await asyncio.sleep(0.25)
        finally:
            self._wake(*self._waiters)

    def _wake(self, *topics: str) -> None:
        self._latest_topics += topics
        for topic in topics:
            for waiter in self._waiters.get(topic, ()):
                waiter.notified.set()


def _topics(change: Stored) -> Iterator[str]:
    if change["collection"] == "deliveries":
        yield OUTBOX
        return
    yield changed(change["key"])
    status, is_deleted = change.get("status"), change["operationType"] == "delete"
    if is_deleted or change.get("cancel_requested"):
        yield interrupted(change["key"])
    if status == "queued":
        yield QUEUE
    elif status not in (None, "running") or is_deleted:
        yield ended(change["key"])
