"""A selection's alternatives, in blocks of JSON lines, so that a page is served without parsing any."""

from collections.abc import Iterator, Sequence

from consortia.casebase.db import blobs
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.model.common.faults import Fault, InvalidInput, quoted
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.evaluation import OWN_TEAM

_BLOCK_BYTES = 512 * 2**10


async def store(
    tx: Database, selection: Stored, ids: Sequence[str], lines: Sequence[bytes], first: int = 0
) -> None:
    """Write alternatives from position `first` on, one JSON line each, in blocks of about 512 KiB."""
    blocks = [
        {
            "_id": f"{selection['_id']}/{first + start}",
            "tenant": selection["tenant"],
            "selection_id": selection["_id"],
            "start": first + start,
            "end": first + end,
            "ids": list(ids[start:end]),
            "lines": await blobs.put(tx, selection["_id"], b"\n".join(lines[start:end])),
        }
        for start, end in _spans(lines)
    ]
    await tx["alternatives"].insert(*blocks)


async def add_own(tx: Database, selection: Stored, team: Alternative) -> Alternative:
    """Store a team that was made by hand, and return it with its id. It lies past the listed ones."""
    (last,) = await tx["alternatives"].find(
        {"selection_id": selection["_id"]}, sort=[("end", -1)], limit=1, fields=["end"]
    )
    team = team.model_copy(update={"id": f"{OWN_TEAM}{last['end'] - selection['count'] + 1}"})
    await store(tx, selection, [team.id], [team.to_json()], last["end"])
    return team


async def between(db: Database, selection: Stored, start: int, end: int) -> list[bytes]:
    """The JSON of those at positions [start, end), where the best is at 0."""
    query = {"selection_id": selection["_id"], "end": {"$gt": start}, "start": {"$lt": end}}
    found = []
    for block in await db["alternatives"].find(query, sort=[("end", 1)], without=["ids"]):
        lines = await _lines(db, block)
        found += lines[max(start - block["start"], 0) : end - block["start"]]
    return found


async def chosen(db: Database, selection: Stored, alternative_id: str | None) -> Alternative:
    """As `line_of`, but parsed."""
    return Alternative.model_validate_json(await line_of(db, selection, alternative_id))


async def line_of(db: Database, selection: Stored, alternative_id: str | None) -> bytes:
    """The JSON of the alternative with this id, or of the best for None.

    Raises `InvalidInput` if there is none.
    """
    wanted = {"start": 0} if alternative_id is None else {"ids": alternative_id}
    block = await db["alternatives"].find_one({"selection_id": selection["_id"]} | wanted)
    if block is None:
        detail = f"the selection has no alternative with the id {quoted(alternative_id)}"
        raise InvalidInput([Fault("/alternative", detail)])
    position = 0 if alternative_id is None else block["ids"].index(alternative_id)
    return (await _lines(db, block))[position]


async def _lines(db: Database, block: Stored) -> list[bytes]:
    return (await blobs.get(db, block["lines"])).split(b"\n")


def _spans(lines: Sequence[bytes]) -> Iterator[tuple[int, int]]:
    start = size = 0
    for end, line in enumerate(lines, 1):
        size += len(line)
        if size >= _BLOCK_BYTES or end == len(lines):
            yield start, end
            start, size = end, 0
