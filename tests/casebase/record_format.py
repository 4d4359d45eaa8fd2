"""Record a small database in today's format, with what the API says of it.

Run `python -m tests.casebase.record_format` once, after raising FORMAT or adding a kind of document. A
released file is never recorded again: it stands for the data that users already have.
"""

import asyncio
import base64
import signal
import tempfile
from pathlib import Path
from unittest import mock

import pymongo
from bson import json_util

from consortia.casebase.db import blobs
from consortia.casebase.db.database import connect
from consortia.casebase.db.formats import FORMAT
from consortia.casebase.db.ids import derived_id
from consortia.runtime.mongod import embedded_mongodb
from consortia.v1.casebase_pb2 import CreateSelectionResponse
from tests.support import workshop
from tests.support.receiver import Receiver
from tests.support.system import Cluster, eventually
from tests.support.workshop import accepted, act, current, event, repairs

FOLDER = Path(__file__).with_name("formats")
TENANT, KEY = "acme", "key-of-the-recorded-tenant"
SETTINGS = {"CONSORTIA_API_KEYS": f"{TENANT}:{KEY}", "CONSORTIA_WEBHOOK_ALLOW": "127.0.0.1/32"}
SECRET = "whsec_" + base64.b64encode(b"only for these tests, no secret").decode()
URL = "URL OF THE RECEIVER"


def populate(cluster, api, receiver):
    """Gives the names by which the test knows what is left in each state."""
    network = api.store(workshop.network())
    webhook = api.ok("POST", "/v1/webhooks", {"url": receiver.url, "events": ["repair.proposed"]})["id"]
    api.ok("POST", f"/v1/webhooks/{webhook}/secret", {"overlap_seconds": 0})
    completed = accepted(api, workshop.request(network))
    act(api, completed, "outcome", {"successful": True, "indicators": {"$margin.net": 0.2}})
    api.select(workshop.request(deadline=5))
    parent = accepted(api, workshop.request(network), auto_accept={"max_changes": 0})

    withdrawal = event("company.withdrawn", network_id=network, company="a-weld", at=12)
    api.finished({"id": api.ok("POST", "/v1/events", withdrawal)["selections"][0], "status": "queued"})
    repairs(api, "activity.failed", selection_id=parent["id"], activity="cut", at=13)
    log = f"/v1/webhooks/{webhook}/deliveries"
    eventually(lambda: [len(delivery["attempts"]) for delivery in api.items(log)] == [1, 1])

    cluster["search"][0].signal(signal.SIGSTOP)
    running = api.ok("POST", "/v1/selections", workshop.request(release=1))
    eventually(lambda: "progress" in current(api, running))
    cluster["coordinator"][0].kill()
    request = workshop.request(network, deadline=30)
    queued = api.ok("POST", "/v1/selections", request, headers={"Idempotency-Key": "kept"})
    api.ok("POST", f"/v1/selections/{api.ok('POST', '/v1/selections', request)['id']}/cancel")
    ids = {"network": network, "webhook": webhook, "accepted": parent["id"]}
    return ids | {"running": running["id"], "queued": queued["id"], "request": request, "event": withdrawal}


def paths(api, names):
    network, webhook = f"/v1/networks/{names['network']}", f"/v1/webhooks/{names['webhook']}"
    yield from (network, f"{network}?version=1", f"{network}/bookings", f"{network}/cases", webhook)
    yield f"/v1/audit?network_id={names['network']}"
    for delivery in api.items(f"{webhook}/deliveries"):
        yield f"{webhook}/deliveries/{delivery['id']}"
    for selection in api.items("/v1/selections"):
        yield f"/v1/selections/{selection['id']}"
        if selection["status"] == "succeeded":
            yield f"/v1/selections/{selection['id']}/alternatives"


async def split_into_chunks(uri, database, owner):
    """Only large documents are stored so, and the file must stay small."""

    async def rewrite(tx):
        data = await blobs.get(tx, (await tx["network_versions"].find_one({"_id": owner}))["document"])
        await tx["network_versions"].update(
            {"_id": owner}, {"$set": {"document": await blobs.put(tx, owner, data)}}
        )

    with mock.patch.multiple(blobs, _INLINE_BYTES=0, _CHUNK_BYTES=100):
        await connect(uri, database).transaction(rewrite)


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_mongodb(Path(folder) / "database") as uri,
        pymongo.MongoClient(uri) as client,
        Receiver((204, {}), (503, {"retry-after": "3600"})) as receiver,
        Cluster(Path(folder), uri, environment=SETTINGS) as cluster,
        cluster.api(KEY) as api,
    ):
        db = client[cluster.environment["CONSORTIA_MONGODB_DATABASE"]]
        names = populate(cluster, api, receiver)
        asyncio.run(split_into_chunks(uri, db.name, f"{names['network']}/1"))
        db.webhooks.update_many({}, {"$set": {"url": URL, "secret": SECRET, "earlier.0.secret": SECRET}})
        db.receipts.delete_many(
            {"_id": {"$ne": derived_id(TENANT, CreateSelectionResponse.__name__, "kept")}}
        )
        lines = [{"names": names}]
        for name in sorted(db.list_collection_names()):
            lines += [{"collection": name, "document": document} for document in db[name].find()]
        lines += [{"path": path, "answer": api.ok("GET", path)} for path in paths(api, names)]
    earlier = len(list(FOLDER.glob(f"{FORMAT}.*jsonl")))
    with (FOLDER / (f"{FORMAT}.{earlier}.jsonl" if earlier else f"{FORMAT}.jsonl")).open("x") as file:
        file.writelines(json_util.dumps(line, separators=(",", ":")) + "\n" for line in lines)


if __name__ == "__main__":
    main()
