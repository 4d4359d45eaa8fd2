"""Ends the transactions of replicas that have died, frozen or been cut off.

The server would keep each for a minute or more, and hold up every write to what it has written.
"""

import time

import structlog

from consortia.casebase.db.database import Database

log = structlog.get_logger()

SILENT_SECONDS = 6
"""A live replica always follows its change stream, so one that asks for nothing for so long has stopped."""


class OrphanedTransactions:
    """Call `abort` about once a second. A replica that was only slow starts its transaction again."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._silent_since: dict[str, float] = {}

    async def abort(self) -> None:
        """End each idle transaction whose replica has no connection left, or has been silent for too long."""
        db, now = self._db, time.monotonic()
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
        if orphans := [one for one in waiting if one["appName"] in gone]:
            await db.kill_sessions(*orphans)
            log.warning("ended the transactions of a stopped replica", count=len(orphans))
