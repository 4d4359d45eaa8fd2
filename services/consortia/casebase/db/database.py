"""MongoDB, through Motor. No other module of the casebase knows the driver."""

import asyncio
import datetime
import functools
import random
import secrets
import time
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, NamedTuple, TypeVar

import structlog
from motor.motor_asyncio import AsyncIOMotorClient, AsyncIOMotorClientSession, AsyncIOMotorDatabase
from pymongo import IndexModel, ReadPreference, ReturnDocument, WriteConcern
from pymongo.errors import (
    BulkWriteError,
    ConfigurationError,
    ConnectionFailure,
    OperationFailure,
    PyMongoError,
)
from pymongo.read_concern import ReadConcern

from consortia.casebase.db.formats import FORMAT, Stored, upgraded
from consortia.casebase.db.keyed_lock import KeyedLock, LockHeld, TransactionLock
from consortia.runtime.errors import Busy, CannotStart, TooLarge, Unavailable

T = TypeVar("T")
Query = Mapping[str, Any]
Order = list[tuple[str, int]]

log = structlog.get_logger()

DUE: Stored = {"due_at": {"$gt": datetime.datetime.fromtimestamp(0, datetime.UTC)}}
"""Matches what has a `due_at`. Unlike `$exists`, a range is answered from the index alone."""

_DURABLE = WriteConcern("majority", j=True, wtimeout=10_000)
_APP_NAME = "consortia"
_RETRY_SECONDS = 10
"""Seconds for which a transaction is tried again, before the caller is told to."""

# The server's codes for a shutdown, an election, a full cache or a write that no majority confirmed in time.
_TRANSIENT_CODES = {6, 7, 64, 89, 91, 134, 189, 262, 365, 9001, 10107, 11600, 11601, 11602, 13435, 13436}
_TOO_LARGE_FOR_CACHE, _DUPLICATE_KEY = 388, 11000


class Duplicate(OperationFailure):
    """A unique index has refused a document. That ends the transaction."""


class Index(NamedTuple):
    """An ascending index on `fields`, described without the driver's types."""

    fields: Sequence[str]
    unique: bool = False
    only_with: str | None = None
    """Leaves out the documents that lack this field."""
    expires: bool = False
    """Has MongoDB delete each document at the time in the field."""


class Collection:
    """A MongoDB collection that stamps new documents with the format, and migrates those that it reads."""

    def __init__(self, plain: Any, session: AsyncIOMotorClientSession | None) -> None:
        self._plain, self._session = plain, session

    async def insert(self, *documents: Stored) -> None:
        """Insert the documents in today's format. Unlike the driver, this accepts none at all."""
        if not documents:
            return
        try:
            await self._run("insert_many", [{"format": FORMAT} | document for document in documents])
        except BulkWriteError as error:
            # That hides the cause's code, and its text holds the user's whole document.
            cause = (error.details["writeErrors"] or error.details["writeConcernErrors"])[0]
            kind = Duplicate if cause["code"] == _DUPLICATE_KEY else OperationFailure
            raise kind(cause["errmsg"], cause["code"]) from None

    async def find_one(self, query: Query, *, without: Sequence[str] = ()) -> Stored | None:
        """The first match, less the fields in `without`; or None."""
        found = await self._run("find_one", query, dict.fromkeys(without, False) or None, hint=_by_id(query))
        return None if found is None else upgraded(self._plain.name, found)

    async def find(
        self,
        query: Query,
        *,
        sort: Order | None = None,
        limit: int = 0,
        fields: Sequence[str] = (),
        without: Sequence[str] = (),
    ) -> list[Stored]:
        """All matches, with only `fields` or else all but `without`. A `limit` of 0 means none."""
        shown = dict.fromkeys([*fields, "format"], True) if fields else dict.fromkeys(without, False)
        cursor = self._plain.find(query, shown or None, sort=sort, limit=limit, session=self._session)
        with _outages_reported(self._session):
            return [upgraded(self._plain.name, found) for found in await cursor.to_list(None)]

    async def update(self, query: Query, change: Query) -> int:
        """Change every match, and count them."""
        return int((await self._run("update_many", query, change)).matched_count)

    async def update_one(
        self,
        query: Query,
        change: Query | list[Query],
        *,
        sort: Order | None = None,
        without: Sequence[str] = (),
        upsert: bool = False,
        index: Sequence[str] = (),
    ) -> Stored | None:
        """Change the first match atomically, and return it as changed. A newer format never matches."""
        found = await self._run(
            "find_one_and_update",
            {**query, "format": {"$lte": FORMAT}},
            change,
            dict.fromkeys(without, False) or None,
            sort=sort,
            upsert=upsert,
            hint=[(field, 1) for field in index] or _by_id(query),
            return_document=ReturnDocument.AFTER,
        )
        return None if found is None else upgraded(self._plain.name, found)

    async def delete(self, query: Query) -> int:
        """Delete every match, and return how many there were."""
        return int((await self._run("delete_many", query)).deleted_count)

    async def count(self, query: Query) -> int:
        """The exact number of matches, in whatever format."""
        return int(await self._run("count_documents", query))

    async def distinct(self, field: str, query: Query) -> list[Any]:
        """The different values of a field among the matches, as stored and not migrated."""
        return list(await self._run("distinct", field, query))

    async def aggregate(self, *stages: Query) -> list[Stored]:
        """Run an aggregation pipeline. Its results are not migrated."""
        with _outages_reported(self._session):
            return list(await self._plain.aggregate(list(stages), session=self._session).to_list(None))

    async def ensure_indexes(self, indexes: Sequence[Index]) -> None:
        """Create those of the indexes that do not exist yet."""
        await self._run("create_indexes", [_index_model(index) for index in indexes])

    async def _run(self, method: str, *args: Any, **options: Any) -> Any:
        with _outages_reported(self._session):
            return await getattr(self._plain, method)(*args, session=self._session, **options)


class Database:
    """A database with majority read and write concerns, which may be bound to a transaction.

    `db["name"]` gives a collection. Outside a transaction, an outage is raised as `Unavailable`.
    """

    def __init__(
        self,
        plain: AsyncIOMotorDatabase[Stored],
        collection: Callable[[str], Any],
        session: AsyncIOMotorClientSession | None = None,
        lock: TransactionLock | None = None,
    ) -> None:
        self._plain, self._collection, self._session, self._lock = plain, collection, session, lock
        self._locks = KeyedLock()
        self._after_commit: list[Callable[[], object]] = []
        self._held = ExitStack()
        self.sessions_in_use: set[bytes] = set()
        """The ids of the sessions on which its transactions are running."""

    def __getitem__(self, name: str) -> Collection:
        return Collection(self._collection(name), self._session)

    async def transaction(self, work: Callable[["Database"], Awaitable[T]]) -> T:
        """Commit all that `work` writes, or nothing. After a conflict, `work` runs again from its start."""
        # Shielded, since the driver's thread would go on using the session after a cancellation.
        task = asyncio.ensure_future(self._until_committed(work))
        task.add_done_callback(lambda done: done.cancelled() or done.exception())
        return await asyncio.shield(task)

    async def lock_key(self, *key: str) -> None:
        """Queue behind this replica's other transactions on `key`, before a contended write.

        If the lock is held, the transaction is aborted and runs again once it has the lock.
        """
        assert self._lock, "only a transaction takes a lock"
        await self._lock.try_acquire(key)

    def after_commit(self, action: Callable[[], object]) -> None:
        """Run `action` once the transaction commits. For logs and metrics, which a retry must not repeat."""
        self._after_commit.append(action)

    def hold(self, resource: AbstractContextManager[object]) -> None:
        """Enter a context until this attempt at the transaction ends."""
        self._held.enter_context(resource)

    async def changes(self, *stages: Query) -> AsyncGenerator[Stored | None, None]:
        """None once the stream is open, then every committed change that passes the stages."""
        with _outages_reported(None):
            async with self._plain.watch(list(stages), max_await_time_ms=500) as stream:
                yield None
                async for change in stream:
                    yield dict(change)

    @property
    def replica_name(self) -> str | None:
        """The `appName` under which the server knows this client."""
        name: str | None = self._plain.client.delegate.options.pool_options.appname
        return name

    async def current_operations(self, match: Query, **idle: bool) -> list[Stored]:
        """What `$currentOp` lists of every casebase replica. Empty where a hosted server forbids that."""
        ours = {"appName": {"$regex": f"^{_APP_NAME} "}, **match}
        stages: list[Query] = [
            {"$currentOp": idle},
            {"$match": ours},
            {"$project": {"appName": 1, "lsid": 1}},
        ]
        with suppress(OperationFailure), _outages_reported(None):
            return await self._admin().aggregate(stages).to_list(None)
        return []

    async def kill_sessions(self, first: Stored, *others: Stored) -> None:
        """End the sessions of these operations. It takes at least one, since none would mean all."""
        with suppress(OperationFailure), _outages_reported(None):
            await self._admin().command(
                "killSessions", [{"id": one["lsid"]["id"]} for one in (first, *others)]
            )

    async def check_server(self) -> None:
        """Raise `CannotStart` unless the server accepts the credentials and supports transactions."""
        try:
            with _outages_reported(None):
                server = await self._plain.command("hello")
        except OperationFailure as error:
            raise CannotStart(f"MongoDB refuses CONSORTIA_MONGODB_URI: {error}") from None
        if "setName" not in server and server.get("msg") != "isdbgrid":
            raise CannotStart("MongoDB must be a replica set, for transactions. One member is enough.")

    def close(self) -> None:
        """Close the client's connections, which all bound copies share."""
        self._plain.client.close()

    def _admin(self) -> AsyncIOMotorDatabase[Stored]:
        return self._plain.client.get_database("admin", read_concern=ReadConcern("local"))

    async def _until_committed(self, work: Callable[["Database"], Awaitable[T]]) -> T:
        give_up_at, pause = time.monotonic() + _RETRY_SECONDS, 0.004
        async with TransactionLock(self._locks) as lock:
            while True:
                with _outages_reported(None):
                    try:
                        return await self._attempt(work, lock)
                    except LockHeld:
                        await _until_deadline(lock.acquire(), give_up_at)
                    except PyMongoError as error:
                        if getattr(error, "code", None) == _TOO_LARGE_FOR_CACHE:
                            raise _too_large(str(error)) from error
                        if not error.has_error_label("TransientTransactionError"):
                            raise
                        if time.monotonic() > give_up_at:
                            raise _busy(str(error)) from error
                        await asyncio.sleep(random.uniform(0, pause))
                        pause = min(2 * pause, 0.25)

    async def _attempt(self, work: Callable[["Database"], Awaitable[T]], lock: TransactionLock) -> T:
        # Motor would take a thread to start and to end a session, although neither talks to the server.
        with self._plain.client.delegate.start_session() as plain_session:
            session = AsyncIOMotorClientSession(plain_session, self._plain.client)
            bound = Database(self._plain, self._collection, session, lock)
            with bound._held:
                self.sessions_in_use.add(session_id := bytes(plain_session.session_id["id"]))
                bound._held.callback(self.sessions_in_use.discard, session_id)
                async with session.start_transaction(
                    ReadConcern("snapshot"), _DURABLE, ReadPreference.PRIMARY
                ):
                    answer = await work(bound)
        for action in bound._after_commit:
            action()
        return answer


def connect(uri: str, name: str | None = None) -> Database:
    """A client for the database `name`, else the one in the URI, else `consortia`. It connects lazily."""
    own_name = f"{_APP_NAME} {secrets.token_hex(8)}"
    try:
        client = AsyncIOMotorClient[Stored](
            uri, tz_aware=True, appname=own_name, serverSelectionTimeoutMS=5000, connectTimeoutMS=5000
        )
        name = name or client.get_default_database("consortia").name
    except (ConfigurationError, ValueError) as error:
        # The driver's own words may quote the password.
        raise CannotStart(f"CONSORTIA_MONGODB_URI cannot be used ({type(error).__name__}).") from None
    plain = client.get_database(name, None, ReadPreference.PRIMARY, _DURABLE, ReadConcern("majority"))
    return Database(plain, functools.cache(plain.get_collection))


async def _until_deadline(waiting: Awaitable[None], give_up_at: float) -> None:
    try:
        async with asyncio.timeout(give_up_at - time.monotonic()):
            await waiting
    except TimeoutError:
        raise _busy("its lock stayed held") from None


def _busy(cause: str) -> Busy:
    log.warning("gave up a transaction", cause=cause)
    return Busy("The database is busy with other changes.", retry_after=1)


def _too_large(cause: str) -> TooLarge:
    log.error("a transaction was too large for MongoDB's cache", cause=cause)
    return TooLarge(
        "This is more than the database can store in one step, so none of it was stored. "
        "Send less, or have the operator give MongoDB a larger cache."
    )


@contextmanager
def _outages_reported(session: AsyncIOMotorClientSession | None) -> Iterator[None]:
    """Turn transient driver errors into `Unavailable`, except in a transaction, whose retries need them."""
    try:
        yield
    except PyMongoError as error:
        if session is None and _is_transient(error):
            raise Unavailable("The database cannot be reached.", retry_after=1) from error
        raise


def _is_transient(error: PyMongoError) -> bool:
    labels = ("RetryableWriteError", "UnknownTransactionCommitResult", "ResumableChangeStreamError")
    return (
        isinstance(error, ConnectionFailure)
        or error.timeout
        or getattr(error, "code", None) in _TRANSIENT_CODES
        or any(error.has_error_label(label) for label in labels)
    )


def _by_id(query: Query) -> str | None:
    """The index for a look-up by id. To weigh other indexes would take the server longer than to look."""
    return "_id_" if isinstance(query.get("_id"), str) else None


def _index_model(index: Index) -> IndexModel:
    options: dict[str, Any] = {"unique": True} if index.unique else {}
    if index.only_with:
        options["partialFilterExpression"] = {index.only_with: {"$exists": True}}
    if index.expires:
        options["expireAfterSeconds"] = 0
    return IndexModel([(field, 1) for field in index.fields], **options)
