"""Bytes of any size, compressed: inside their owner's document if small, or else in chunks.

Chunks are written and deleted in their owner's transaction, so none is ever left without an owner.
GridFS cannot take part in a transaction.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from isal import igzip_lib, isal_zlib

from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id
from consortia.runtime.errors import NotFound
from consortia.runtime.workers import off_loop

_INLINE_BYTES = 64 * 2**10
_CHUNK_BYTES = 2**20
_QUICK_BYTES, _LARGE_BYTES = 2**20, 8 * 2**20
# The event loop copies each large value several times to send it. Taken in turn, they leave gaps for others.
_ONE_AT_A_TIME = ThreadPoolExecutor(1, thread_name_prefix="large-blobs")


async def put(tx: Database, owner: str, data: bytes) -> Stored:
    """Compress and store `data`. Returns the reference that the owner keeps in its document, for `get`."""
    packed = await _convert(_compress, data, len(data))
    if len(packed) <= _INLINE_BYTES:
        return {"size": len(data), "zlib": packed}
    chunks: list[Stored] = [
        {"_id": new_id("chk"), "owner": owner, "zlib": packed[start : start + _CHUNK_BYTES]}
        for start in range(0, len(packed), _CHUNK_BYTES)
    ]
    await tx["chunks"].insert(*chunks)
    return {"size": len(data), "chunks": [chunk["_id"] for chunk in chunks]}


def inline(data: bytes) -> Stored:
    """A blob without chunks, for an owner that MongoDB deletes by itself when it expires."""
    return {"size": len(data), "zlib": _compress(data)}


async def get(db: Database, blob: Stored | None) -> bytes:
    """The bytes behind a reference from `put` or `inline`; empty for None."""
    if blob is None:
        return b""
    return await _convert(isal_zlib.decompress, await _packed(db, blob), blob["size"])


async def pieces(db: Database, blob: Stored) -> AsyncIterator[bytes]:
    """As `get`, but unpacked a little at a time."""
    stream = igzip_lib.IgzipDecompressor(igzip_lib.DECOMP_ZLIB)
    yield stream.decompress(await _packed(db, blob), _QUICK_BYTES)
    while not (stream.eof or stream.needs_input):
        yield stream.decompress(b"", _QUICK_BYTES)
    if not stream.eof:
        raise EOFError("a stored blob is cut short")


async def delete(tx: Database, *owners: str) -> None:
    """Delete all chunks of these owners. Call it in the transaction that deletes the owners."""
    await tx["chunks"].delete({"owner": {"$in": owners}})


async def discard(tx: Database, unused: Iterable[Stored]) -> None:
    """Undo `put`, and leave the owner's other chunks alone."""
    if chunks := [chunk for blob in unused for chunk in blob.get("chunks", ())]:
        await tx["chunks"].delete({"_id": {"$in": chunks}})


async def _packed(db: Database, blob: Stored) -> bytes:
    if "zlib" in blob:
        return bytes(blob["zlib"])
    chunks = await db["chunks"].find({"_id": {"$in": blob["chunks"]}}, sort=[("_id", 1)])
    if len(chunks) != len(blob["chunks"]):
        raise NotFound("It was deleted while it was being read.")
    return b"".join(chunk["zlib"] for chunk in chunks)


def _compress(data: bytes) -> bytes:
    """In zlib's format, but six times as fast as zlib's own fastest level."""
    return isal_zlib.compress(data, level=2)


async def _convert(function: Callable[[bytes], bytes], data: bytes, size: int) -> bytes:
    if size > _LARGE_BYTES:
        return await asyncio.get_running_loop().run_in_executor(_ONE_AT_A_TIME, function, data)
    return function(data) if size <= _QUICK_BYTES else await off_loop(function, data)
