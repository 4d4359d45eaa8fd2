"""Every release opens the data of every earlier one, and refuses a later one's."""

import datetime
import uuid

import pymongo
import pytest
from bson import json_util

from consortia.casebase.db import formats, schema
from consortia.casebase.db.database import connect
from consortia.casebase.db.formats import FORMAT
from consortia.runtime.errors import CannotStart, Internal
from tests.casebase.record_format import FOLDER, KEY, SECRET, SETTINGS, URL
from tests.support.casebase import casebase
from tests.support.receiver import Receiver
from tests.support.system import Cluster
from tests.support.workshop import act, booked, repairs, team

RECORDINGS = sorted(
    (file.stem for file in FOLDER.glob("*.jsonl")), key=lambda name: [*map(int, name.split("."))]
)


def recorded(version, url=URL):
    text = (FOLDER / f"{version}.jsonl").read_text().replace(URL, url)
    return [json_util.loads(line) for line in text.splitlines()]


def restore(uri, database, lines):
    """With a new day to live for what would have expired since."""
    now = datetime.datetime.now(datetime.UTC)
    with pymongo.MongoClient(uri) as client:
        for line in lines:
            if document := line.get("document"):
                if "expires_at" in document:
                    document["expires_at"] = now + datetime.timedelta(days=1)
                client[database][line["collection"]].insert_one(document)


def assert_holds(found, expected, place):
    """A later release may add fields."""
    if isinstance(expected, dict):
        assert found.keys() >= expected.keys(), place
        for name, value in expected.items():
            assert_holds(found[name], value, f"{place}/{name}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for index, value in enumerate(expected):
            assert_holds(found[index], value, f"{place}/{index}")
    else:
        assert found == expected, place


def assert_ranks_as_stored(api, selection_id):
    """Format 1 has no `fewest_changes_first`, which held in each of its recorded re-selections."""
    result = api.ok("GET", f"/v1/selections/{selection_id}")["result"]
    objectives = [{"criterion": name, "weight": weight} for name, weight in result["weights"].items()]
    ranking = api.ok("POST", f"/v1/selections/{selection_id}/rankings", {"objectives": objectives})
    assert ranking["fewest_changes_first"] == ("changes" in result["weights"])
    assert [(each["id"], each["rank"]) for each in ranking["alternatives"][:10]] == [
        (each["id"], each["rank"]) for each in result["alternatives"]
    ]
    for again, stored in zip(ranking["alternatives"], result["alternatives"], strict=False):
        assert again["closeness"] == pytest.approx(stored["closeness"])


def assert_scaled_as_stored(api, version, selections, request):
    """Release 0.1's selections keep the network's scaling: finished or not, through any chain of repairs."""
    scaling = "network" if version == "1" else "candidates"
    ended = [api.finished(api.ok("GET", f"/v1/selections/{each['id']}")) for each in selections]
    ended.append(api.finished(act(api, selections[-1], "reselect", {"at": 15})))
    for selection in ended:
        asked = api.ok("GET", f"/v1/selections/{selection['id']}/request")
        assert asked.get("options", {}).get("scaling", "candidates") == scaling
    assert {each["result"].get("scaling", "network") for each in ended if "result" in each} == {scaling}
    assert api.select(request)["result"]["scaling"] == "candidates"


def test_todays_format_is_recorded_with_every_kind_of_document():
    stored = [line for line in recorded(RECORDINGS[-1]) if "document" in line]
    assert {line["document"]["format"] for line in stored} == {FORMAT}
    assert {line["collection"] for line in stored} == {*schema.INDEXES, "meta"}


@pytest.mark.parametrize("version", RECORDINGS)
def test_a_recorded_database_opens_whole_and_its_work_goes_on(version, mongodb_uri, tmp_path):
    cluster = Cluster(tmp_path, mongodb_uri, environment=SETTINGS)
    with Receiver() as receiver, cluster.api(KEY) as api:
        lines = recorded(version, receiver.url)
        names = lines[0]["names"]
        restore(mongodb_uri, cluster.environment["CONSORTIA_MONGODB_DATABASE"], lines)
        # Held back, so that nothing changes while it is being compared.
        coordinator = cluster["coordinator"].pop()
        with cluster:
            for line in lines:
                if "path" in line:
                    assert_holds(api.ok("GET", line["path"]), line["answer"], line["path"])
            before = api.items("/v1/selections")
            repeat = api.ok("POST", "/v1/selections", names["request"], headers={"Idempotency-Key": "kept"})
            assert repeat["id"] == names["queued"]
            assert api.ok("POST", "/v1/events", names["event"])["selections"]
            assert api.items("/v1/selections") == before
            question = {"project": names["request"]["projects"][0]}
            assert api.ok("POST", f"/v1/networks/{names['network']}/cases/retrieve", question)["cases"]
            for selection in before:
                if selection["status"] in ("succeeded", "infeasible"):
                    api.get(f"/v1/selections/{selection['id']}/report").raise_for_status()
                if selection["status"] == "succeeded":
                    assert_ranks_as_stored(api, selection["id"])

            cluster["coordinator"].append(coordinator)
            coordinator.start()
            assert team(api.finished({"id": names["running"], "status": "running"}))["cut"] == ("a-cut", 1)
            assert team(api.finished(repeat))["cut"] == ("b-cut", 0)
            log = f"/v1/webhooks/{names['webhook']}/deliveries"
            pending = api.items(log)[0]
            api.ok("POST", f"{log}/{pending['id']}/replay")
            assert receiver.next().verified(SECRET)["data"]["id"] == pending["selection_id"]

            (repair,) = repairs(api, "demand.changed", selection_id=names["accepted"], at=14, factor=1)
            assert_scaled_as_stored(api, version, [*before, repair], names["request"])
            act(api, repair, "accept")
            assert booked(api, names["network"]) == [("a-cut", 14), ("a-paint", 34), ("b-weld", 24)]


@pytest.mark.anyio
async def test_a_database_of_a_later_format_is_refused_untouched(mongodb_uri):
    db = connect(mongodb_uri, f"test_{uuid.uuid4().hex}")
    await db["meta"].insert({"_id": "format", "format": FORMAT + 1})
    with pytest.raises(CannotStart, match=f"in format {FORMAT + 1}, .* up to {FORMAT}. Upgrade Consortia"):
        await schema.prepare(db)
    assert await db["meta"].distinct("format", {}) == [FORMAT + 1]
    db.close()


@pytest.mark.anyio
async def test_a_running_replica_neither_misreads_nor_claims_a_later_document(mongodb_uri):
    async with casebase(mongodb_uri) as store:
        later, ours = await store.submit(), await store.submit()
        await store.db["selections"].update({"_id": later}, {"$inc": {"format": 1}})
        with pytest.raises(Internal, match=f"{later} .* format {FORMAT + 1}, .* Upgrade Consortia"):
            await store.selection(later)
        assert (await store.claim()).lease.selection_id == ours
        assert await store.claim() is None


def test_migrations_run_in_order_from_the_documents_own_format(monkeypatch):
    steps = {n: lambda name, old, n=n: old | {"steps": [*old["steps"], (name, n)]} for n in (1, 2, 3)}
    monkeypatch.setattr(formats, "FORMAT", 4)
    monkeypatch.setattr(formats, "MIGRATIONS", steps)
    assert formats.upgraded("x", {"format": 2, "steps": []}) == {"format": 4, "steps": [("x", 2), ("x", 3)]}
