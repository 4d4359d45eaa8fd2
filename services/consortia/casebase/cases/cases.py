"""A network's past projects.

Each is numbered in order of arrival, and its digest refers to it by that number.
"""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from consortia.casebase.cases.digests import FULL_BYTES, Digest
from consortia.casebase.cases.matching import rank_cases
from consortia.casebase.db.database import Database
from consortia.casebase.db.formats import Stored
from consortia.casebase.db.ids import new_id, now
from consortia.casebase.networks import networks
from consortia.model.common.faults import quoted
from consortia.model.common.text import listed
from consortia.model.messages.precedents import Match, Matches, Probe
from consortia.model.schema.cases import Case, StoredCase
from consortia.runtime.errors import Conflict, NotFound
from consortia.runtime.memory.sized_cache import SizedCache
from consortia.runtime.workers import off_loop

_IDS_IN_A_QUERY = 5_000


async def retain(
    tx: Database,
    tenant: str,
    network_id: str,
    cases: Sequence[Case],
    selection_id: str | None = None,
    at: datetime.datetime | None = None,
) -> list[str]:
    """The retain step of case-based reasoning: store the cases, extend the digests, and return the ids.

    Raises `Conflict`, and adds nothing, if an id is taken.
    """
    if not cases:
        return []
    await networks.locked(tx, tenant, network_id)
    owner = {"tenant": tenant, "network_id": network_id}
    await _refuse_taken(tx, owner, [case.id for case in cases if case.id])
    last = await tx["case_digests"].find(owner, sort=[("first", -1)], limit=1)
    ids = [new_id("case") for _ in cases]
    facts = {"selection_id": selection_id, "created_at": at or now()}
    records, digests = await off_loop(_records, owner, dict(zip(ids, cases, strict=True)), facts, last)
    await tx["cases"].insert(*records)
    if last and last[0]["first"] == digests[0]["first"]:
        await tx["case_digests"].update({"_id": last[0]["_id"]}, {"$set": digests.pop(0)})
    await tx["case_digests"].insert(*({"_id": new_id("digest")} | digest for digest in digests))
    return [record["case_id"] for record in records]


async def find(db: Database, tenant: str, network_id: str, case_id: str) -> Stored:
    """The record of one case, by the id that the user sees. Raises `NotFound`."""
    record = await db["cases"].find_one({"tenant": tenant, "network_id": network_id, "case_id": case_id})
    if record is None:
        raise NotFound(f"The network has no case {quoted(case_id)}.")
    return record


async def remove(tx: Database, tenant: str, network_id: str, case_id: str) -> None:
    """Delete a case, and rebuild its digest from the remaining cases so that no trace of it stays."""
    await networks.locked(tx, tenant, network_id)
    owner, record = {"tenant": tenant, "network_id": network_id}, await find(tx, tenant, network_id, case_id)
    await tx["cases"].delete({"_id": record["_id"]})
    holding = owner | {"first": {"$lte": record["number"]}}
    (digest,) = await tx["case_digests"].find(holding, sort=[("first", -1)], limit=1, fields=["first", "end"])
    rest = await tx["cases"].find(owner | {"number": {"$gte": digest["first"], "$lt": digest["end"]}})
    remaining = ((other["number"], StoredCase.model_validate_json(other["document"])) for other in rest)
    columns = await off_loop(Digest.read({}).extended, remaining)
    await tx["case_digests"].update({"_id": digest["_id"]}, {"$set": columns.written()})


async def remove_all(db: Database, tenant: str, network_id: str) -> None:
    """Delete every case of a network that has been deleted."""
    for collection in ("case_digests", "cases"):
        await db[collection].delete({"tenant": tenant, "network_id": network_id})


async def match(
    db: Database, cache: SizedCache[bytes], tenant: str, network_id: str, probe: Probe
) -> Matches:
    """The retrieve step of case-based reasoning: rank the cases by their digests, then fetch the best.

    A case never changes and its number is never used again, so its JSON may come from the cache.
    """
    owner: Stored = {"tenant": tenant, "network_id": network_id}
    query = owner | {"resources": {"$in": sorted(set(probe.resources))}}
    digests = await db["case_digests"].find(query, without=[] if probe.bounds else ["figures"])
    if not digests:
        return Matches(0, [], [], [], [], [])
    tables = list(map(Digest.read, digests))
    found = rank_cases(tables, probe) if len(tables) == 1 else await off_loop(rank_cases, tables, probe)
    numbers = [*found.successes, *found.failures, *found.others]
    documents = {number: cache[network_id, number] for number in numbers if (network_id, number) in cache}
    if missing := [number for number in numbers if number not in documents]:
        for record in await db["cases"].find(
            owner | {"number": {"$in": missing}}, fields=["number", "document"]
        ):
            documents[record["number"]] = record["document"]
            cache.put((network_id, record["number"]), record["document"], len(record["document"]))

    def fetched(similarities: Mapping[int, float]) -> list[Match]:
        # One may have been deleted between the two reads.
        return [
            Match(documents[number], score) for number, score in similarities.items() if number in documents
        ]

    successes, failures, others = map(fetched, (found.successes, found.failures, found.others))
    return Matches(found.total, successes, failures, found.experience, found.indicators, others)


async def _refuse_taken(tx: Database, owner: Stored, ids: Sequence[str]) -> None:
    taken = [name for name, times in Counter(ids).items() if times > 1]
    for start in range(0, len(ids), _IDS_IN_A_QUERY):
        named = owner | {"case_id": {"$in": ids[start : start + _IDS_IN_A_QUERY]}}
        taken += [record["case_id"] for record in await tx["cases"].find(named, fields=["case_id"])]
    if taken:
        raise Conflict(
            f"Nothing was added, because these cases' ids are taken: {listed([quoted(n) for n in taken])}."
        )


def _records(
    owner: Stored, cases: Mapping[str, Case], facts: Stored, last: Sequence[Stored]
) -> tuple[list[Stored], list[Stored]]:
    """The cases' documents, and the digests that hold them, starting with the last one if it has room."""
    number, weight = (last[0]["end"], last[0]["weight"]) if last else (0, FULL_BYTES)
    batches: list[_Batch] = (
        [_Batch(last[0]["first"], weight, Digest.read(last[0]))] if weight < FULL_BYTES else []
    )
    records = []
    for key, case in cases.items():
        stored = StoredCase(**dict(case) | facts | {"id": case.id or key})
        document = stored.to_json()
        resources = sorted({assignment.resource for assignment in case.assignments})
        fields = {
            "_id": key,
            "case_id": stored.id,
            "number": number,
            "resources": resources,
            "document": document,
        }
        records.append(owner | fields)
        if not batches or batches[-1].weight >= FULL_BYTES:
            batches.append(_Batch(number, 0, Digest.read({})))
        batches[-1].added[number] = stored
        batches[-1].weight += len(document)
        number += 1
    return records, [owner | batch.written() for batch in batches]


@dataclass
class _Batch:
    """The cases that go into one digest."""

    first: int
    weight: int
    before: Digest
    added: dict[int, StoredCase] = field(default_factory=dict)

    def written(self) -> Stored:
        span = {"first": self.first, "end": max(self.added) + 1, "weight": self.weight}
        return span | self.before.extended(self.added.items()).written()
