"""Ends the transactions of replicas that have died or frozen, and those that a broken connection left open.

The server would keep each for a minute or more, and hold up every write to what it has written.
"""

import time

import structlog

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored

log = structlog.get_logger()

SILENT_SECONDS = 6
"""A live replica always follows its change stream, so one that asks for nothing for so long has stopped."""


class OrphanedTransactions:
    """Call `abort` about once a second. A replica that was only slow starts its transaction again."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._silent_since: dict[str, float] = {}

    async def abort(self) -> None:
        """End each transaction that this replica has given up, or whose replica has gone or is silent."""
        db, now, in_use = self._db, time.monotonic(), set(self._db.sessions_in_use)
        idle = {"type": "idleSession", "transaction.timeInactiveMicros": {"$gt": 1e6}}
        if not (waiting := await db.current_operations(idle, idleSessions=True)):
            self._silent_since = {}
            return
        connected = {
            one["appName"] for one in await db.current_operations({"type": "op"}, idleConnections=True)
        }
        # The driver's monitor does not count: the server goes on answering it unasked.
        reading = {one["appName"] for one in await db.current_operations({"op": "getmore", "active": True})}
        silent = {one["appName"] for one in waiting} - reading
        self._silent_since = {name: self._silent_since.get(name, now) for name in silent}
        gone = {
            name
            for name in silent
            if name not in connected or now - self._silent_since[name] >= SILENT_SECONDS
        }
        in_use |= db.sessions_in_use

        def is_orphan(one: Stored) -> bool:
            is_own = one["appName"] == db.replica_name
            return bytes(one["lsid"]["id"]) not in in_use if is_own else one["appName"] in gone

        if orphans := list(filter(is_orphan, waiting)):
            await db.kill_sessions(*orphans)
            log.warning("ended orphaned transactions", count=len(orphans))
