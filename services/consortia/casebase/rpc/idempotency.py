"""Idempotency keys: a write's reply is stored in its transaction, and a repeat gets that reply.

The idempotency records are in the collection `receipts`.
"""

import functools
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Protocol, TypeVar

from google.protobuf.message import Message

from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database, Duplicate
from consortia.casebase.db.ids import after, derived_id
from consortia.model.common.faults import Fault, InvalidInput
from consortia.runtime.errors import NotFound, StaleVersion
from consortia.v1.casebase_pb2 import Idempotency

M = TypeVar("M", bound=Message)
Write = Callable[[Database], Awaitable[M]]

_KEPT_SECONDS = 24 * 3600


class IdempotentCall(Protocol):
    """Any request message that carries a tenant and an idempotency key."""

    @property
    def tenant(self) -> str:
        """Keys are scoped to the tenant and the method."""

    @property
    def idempotency(self) -> Idempotency:
        """The key, and a fingerprint that tells a repeat from another request under that key."""


async def run_once(
    db: Database,
    call: IdempotentCall,
    answer_type: type[M],
    write: Write[M],
    optimistic: Write[M] | None = None,
) -> M:
    """Run `write` in a transaction, or return the stored reply for this key.

    A failed write uses up no key. An `optimistic` form of a small write is tried first, without a look for
    the key; if it is refused, `write` decides.
    """
    key, fingerprint = call.idempotency.key, call.idempotency.fingerprint
    if not key:
        return await db.transaction(write)
    record_id = derived_id(call.tenant, answer_type.DESCRIPTOR.name, key)

    async def write_or_replay(tx: Database) -> M:
        if record := await tx["receipts"].find_one({"_id": record_id}):
            if record["fingerprint"] != fingerprint:
                raise InvalidInput([Fault("", "this Idempotency-Key was used with another request")])
            return answer_type.FromString(await blobs.get(tx, record["answer"]))
        if call.idempotency.replay_only:
            raise NotFound("This Idempotency-Key has not been used.")
        return await with_receipt(write, tx)

    async def with_receipt(write: Write[M], tx: Database) -> M:
        answer = await write(tx)
        # Of two that race, one conflicts here, runs again and finds the other's record.
        await tx["receipts"].insert(
            {
                "_id": record_id,
                "tenant": call.tenant,
                "fingerprint": fingerprint,
                "answer": blobs.inline(answer.SerializeToString()),
                "expires_at": after(_KEPT_SECONDS),
            }
        )
        return answer

    if optimistic and not call.idempotency.replay_only:
        with suppress(Duplicate, NotFound, StaleVersion):
            return await db.transaction(functools.partial(with_receipt, optimistic))
    return await db.transaction(write_or_replay)
