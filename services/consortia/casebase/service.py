"""The casebase role."""

import asyncio
import random
from collections.abc import Awaitable, Callable

import grpc
import structlog

from consortia.casebase import metrics, retention
from consortia.casebase.db import schema
from consortia.casebase.db.changes import ChangeNotifier
from consortia.casebase.db.database import connect
from consortia.casebase.db.orphans import OrphanedTransactions
from consortia.casebase.operation.repairs import Repairs
from consortia.casebase.rpc.casebase import CasebaseServicer
from consortia.casebase.rpc.cases import CaseServicer
from consortia.casebase.rpc.operation import OperationServicer
from consortia.casebase.rpc.queue import QueueServicer
from consortia.casebase.rpc.webhook import WebhookServicer
from consortia.casebase.settings import CasebaseSettings
from consortia.runtime.channels import Peers
from consortia.runtime.errors import CannotStart, Transient
from consortia.runtime.role import Role
from consortia.runtime.settings import load_limits
from consortia.v1.casebase_pb2_grpc import add_CasebaseServiceServicer_to_server
from consortia.v1.cases_pb2_grpc import add_CaseServiceServicer_to_server
from consortia.v1.operation_pb2_grpc import add_OperationServiceServicer_to_server
from consortia.v1.queue_pb2_grpc import add_QueueServiceServicer_to_server
from consortia.v1.webhook_pb2_grpc import add_WebhookServiceServicer_to_server

log = structlog.get_logger()


class CasebaseRole(Role):
    """Serves the five gRPC services that are backed by MongoDB."""

    def __init__(self, peers: Peers, settings: CasebaseSettings | None = None) -> None:
        super().__init__(peers)
        self._settings = settings or CasebaseSettings()
        if self._settings.mongodb_uri is None:
            raise CannotStart("Set CONSORTIA_MONGODB_URI to a MongoDB replica set.")
        self._db = connect(self._settings.mongodb_uri.get_secret_value(), self._settings.mongodb_database)
        self._notifier = ChangeNotifier(self.stopping)

    def register(self, server: grpc.aio.Server) -> None:
        """Add the servicers, which share one database client and one change stream."""
        repairs = Repairs(load_limits(), self._settings.queue_limit)
        parts = (self._db, self._notifier, self._settings)
        add_CasebaseServiceServicer_to_server(CasebaseServicer(*parts), server)
        add_QueueServiceServicer_to_server(QueueServicer(*parts, repairs), server)
        add_OperationServiceServicer_to_server(OperationServicer(self._db, repairs), server)
        add_WebhookServiceServicer_to_server(WebhookServicer(*parts), server)
        add_CaseServiceServicer_to_server(CaseServicer(self._db), server)

    async def start(self) -> None:
        """Wait for MongoDB for as long as it takes, then check its format and create the indexes."""
        while True:
            try:
                return await schema.prepare(self._db)
            except Transient as error:
                log.warning("waiting for MongoDB", cause=str(error.__cause__))
                await asyncio.sleep(0.5)

    async def work(self) -> None:
        """Follow the change stream, and periodically update gauges, abort orphans and apply retention."""
        days = self._settings.retention_days
        async with asyncio.TaskGroup() as group:
            tasks = [
                group.create_task(self._notifier.relay(self._db)),
                group.create_task(_every(2, lambda: metrics.measure(self._db))),
                group.create_task(_every(1, OrphanedTransactions(self._db).abort)),
                group.create_task(_every(60, lambda: retention.sweep(self._db, days))),
            ]
            await self.stopping.wait()
            for task in tasks:
                task.cancel()

    async def close(self) -> None:
        """Close the connections to MongoDB."""
        self._db.close()


async def _every(seconds: float, task: Callable[[], Awaitable[None]]) -> None:
    while True:
        try:
            await task()
        except Transient as error:
            log.debug("periodic task postponed", cause=str(error))
        except Exception:
            log.exception("periodic task failed")
        # Uneven, so that replicas drift apart.
        await asyncio.sleep(seconds * random.uniform(0.75, 1.25))
