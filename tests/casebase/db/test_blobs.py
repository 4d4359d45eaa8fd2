"""Blobs stay in zlib's format, which earlier releases write and read."""

import random
import zlib

import pytest

from consortia.casebase.db import blobs

pytestmark = pytest.mark.anyio

MIB = 2**20


async def pieces_of(blob):
    return [piece async for piece in blobs.pieces(None, blob)]


@pytest.mark.parametrize("size", [0, 1, MIB - 1, MIB, MIB + 1, 3 * MIB, 5 * MIB + 7])
@pytest.mark.parametrize("period", [1, 1000, 6 * MIB])
async def test_zlib_reads_what_is_written_and_what_zlib_wrote_is_read_whole_or_in_pieces(size, period):
    data = (random.Random(size).randbytes(min(period, size)) * (size // period + 1))[:size]
    ours, theirs = blobs.inline(data), {"size": size, "zlib": zlib.compress(data, 1)}
    assert zlib.decompress(ours["zlib"]) == data
    for blob in (ours, theirs):
        pieces = await pieces_of(blob)
        assert await blobs.get(None, blob) == b"".join(pieces) == data
        assert max(map(len, pieces)) <= MIB


async def test_a_blob_that_is_cut_short_is_an_error():
    blob = blobs.inline(random.Random(0).randbytes(2 * MIB))
    with pytest.raises(EOFError):
        await pieces_of(blob | {"zlib": blob["zlib"][:-100]})
