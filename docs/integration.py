"""Accept a team, withdraw a partner, and receive the repair as a signed webhook.

CONSORTIA_WEBHOOK_ALLOW=127.0.0.0/8 consortia serve
python docs/integration.py http://127.0.0.1:8000
"""

import os
import sys
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer

from consortia import examples
from consortia.client import Client, verify_webhook

client = Client(sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000", os.getenv("CONSORTIA_API_KEY"))


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        # Raises unless the signature is right and recent. Give it the bytes as they came.
        message = verify_webhook(webhook.secret, body, self.headers)
        print(f"Received {message.type}, signature verified.")
        for change in message.data.alternative.changes:
            print(f"  {change.activity} {change.kind}: {change.reason}")
        self.send_response_only(204)
        self.end_headers()


# Store the generated example network, and select a team from it.
request = examples.request()
network_id = client.add_network(request.pop("network"))
selection = client.select(request | {"network_id": network_id})
best = selection.result.alternatives[0]

# Book the team, and let repairs that replace up to three partners go through unasked.
client.accept(selection.id, alternative=best.id, auto_accept={"max_changes": 3})
leaver = best.assignments[-1].partners[0]
print(f"Accepted a team. On day 5, {leaver.name} withdraws.")

with client, HTTPServer(("127.0.0.1", 0), Receiver) as server:
    webhook = client.add_webhook(f"http://127.0.0.1:{server.server_port}/", ["repair.accepted"])
    news = {"network_id": network_id, "company": leaver.company, "at": 5}
    client.report_event("urn:example:erp", str(uuid.uuid4()), "company.withdrawn", news)
    server.timeout = 60
    server.handle_request()
    client.send("DELETE", f"/v1/webhooks/{webhook.id}")
