"""A tenant that owns one of everything, and each route's OpenAPI example aimed at those things."""

import json

from consortia.gateway.http.examples import NETWORK, REQUEST
from tests.support.routes import PLACE
from tests.support.sized import on_stored
from tests.support.system import eventually

_CASE = {"assignments": [{"resource": "casting", "company": "alder"}], "successful": True}


class Holdings:
    """A network, a case, an ended selection, and a webhook to `hook_url` that has been told of it."""

    def __init__(self, api, hook_url, *, accepted=False):
        self.api, self._hook_url = api, hook_url
        webhook = api.ok("POST", "/v1/webhooks", {"url": hook_url, "events": ["selection.succeeded"]})
        network_id = api.store(NETWORK)
        selection = api.select(on_stored(REQUEST, network_id))
        if accepted:
            api.ok("POST", f"/v1/selections/{selection['id']}/accept", {})
        delivered = f"/v1/webhooks/{webhook['id']}/deliveries?status=delivered"
        self.ids = {
            "network_id": network_id,
            "company_id": "elm",
            "alternative_id": "a1",
            "case_id": api.ok("POST", f"/v1/networks/{network_id}/cases", _CASE)["id"],
            "selection_id": selection["id"],
            "webhook_id": webhook["id"],
            "delivery_id": eventually(lambda: api.ok("GET", delivered)["items"])[0]["id"],
        }
        self.secret = webhook["secret"]

    def filled(self, document, ids=None):
        """A path or a body with each `{..._id}` filled in, from `ids` or else from these holdings."""
        known = self.ids | (ids or {})
        return json.loads(PLACE.sub(lambda place: known[place[1]], json.dumps(document)))

    def call(self, route, *, api=None, ids=None, example=0, **options):
        """The route's example on these holdings, but with the client `api` and any other `ids`."""
        body = route.examples()[example]
        if "json" in body:
            body = {"json": self.filled(body["json"], ids)}
            if "url" in body["json"]:
                body["json"]["url"] = self._hook_url  # A registered webhook is really called.
        return (api or self.api).request(route.method, self.filled(route.path, ids), **body | options)

    def state(self):
        """All that a route can change."""
        network, webhook = f"/v1/networks/{self.ids['network_id']}", f"/v1/webhooks/{self.ids['webhook_id']}"
        lists = ["/v1/networks", "/v1/selections", "/v1/webhooks", "/v1/audit"]
        lists += [f"{network}/cases", f"{network}/bookings", f"{webhook}/deliveries"]
        return {path: self.api.items(path) for path in lists}
