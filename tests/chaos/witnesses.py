"""What happened, as seen from outside the roles: their logs, their webhooks and MongoDB's own record."""

import json
import threading
from collections import Counter, defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def logged(replica, *events):
    """The selection of each such line in the replica's log."""
    lines = replica.log.read_text().split("\n")[:-1]
    records = (json.loads(line) for line in lines if any(event in line for event in events))
    return [record["selection"] for record in records if record["event"] in events]


@contextmanager
def webhook_receiver():
    """Gives its URL, and for each selection the ids of the messages that announced its end."""
    messages = defaultdict(set)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            length = int(self.headers["Content-Length"])
            # A sender may be killed halfway.
            if len(body := self.rfile.read(length)) == length:
                messages[json.loads(body)["data"]["id"]].add(self.headers["webhook-id"])
                self.send_response(204)
                self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", messages
        finally:
            server.shutdown()


class Record:
    """MongoDB's own account of the selections, from now on."""

    def __init__(self, database):
        self.client, self._selections = database.client, database.selections
        self._since = database.command("ping")["operationTime"]

    def unfinished(self):
        return set(self._selections.distinct("_id", {"status": {"$in": ["queued", "running"]}}))

    def endings(self):
        """Counts the committed writes that end each selection, in the replica set's log of operations."""
        stages = [{"$match": {"updateDescription.updatedFields.finished_at": {"$exists": True}}}]
        with self._selections.watch(stages, start_at_operation_time=self._since) as changes:
            return Counter(change["documentKey"]["_id"] for change in iter(changes.try_next, None))
