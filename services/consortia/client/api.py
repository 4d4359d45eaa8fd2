"""The routes that most platforms need, with typed answers."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from consortia.client.connection import ClientError, Connection, path
from consortia.model.common.document import Document
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.cases import Case
from consortia.model.schema.network import Network
from consortia.model.schema.operation.audit import AuditEntry
from consortia.model.schema.operation.webhook import NewWebhook
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Progress, Selection

Data = Mapping[str, Any]
"""A document as decoded JSON. The server checks it, and lists every fault."""

_UNDER_WAY = ("queued", "running")
_LONGEST_WAIT = 30


class Client(Connection):
    """One tenant's view of a Consortia server. `send`, `json` and `items` reach every other route."""

    def add_network(self, network: Network | Data, cases: Sequence[Case | Data] = ()) -> str:
        """Store a network with its past cases, or neither, and give its id."""
        network_id = str(self.json("POST", path("networks"), json=_data(network))["id"])
        try:
            if cases:
                self.send("POST", path("networks", network_id, "cases"), json=list(map(_data, cases)))
        except BaseException:
            with suppress(ClientError):
                self.send("DELETE", path("networks", network_id))
            raise
        return network_id

    def network(self, network_id: str) -> Network:
        """Its latest version."""
        stored = self.json("GET", path("networks", network_id))
        return Network.model_validate({key: stored[key] for key in stored if key in Network.model_fields})

    def cases(self, network_id: str) -> list[Case]:
        """A network's past projects, the oldest first."""
        stored = reversed(list(self.items(path("networks", network_id, "cases"))))
        return [
            Case.model_validate({key: case[key] for key in case if key in Case.model_fields})
            for case in stored
        ]

    def select(self, request: Request | Data, *, idempotency_key: str | None = None) -> Selection:
        """Start a selection, and give it once it has ended. Its `status` says how."""
        return self.wait(self.start(request, idempotency_key=idempotency_key).id)

    def start(self, request: Request | Data, *, idempotency_key: str | None = None) -> Selection:
        """Start a selection. With a key of your own, a repeat after a restart starts no second one."""
        return self._selection("POST", json=_data(request), idempotency_key=idempotency_key)

    def wait(self, selection_id: str, seconds: float = math.inf) -> Selection:
        """The selection once it has ended, or as it stands after `seconds`."""
        until = time.monotonic() + seconds
        while True:
            left = max(0, min(until - time.monotonic(), _LONGEST_WAIT))
            selection = self._selection("GET", selection_id, headers={"Prefer": f"wait={left:.3f}"})
            if selection.status not in _UNDER_WAY or time.monotonic() >= until:
                return selection

    def follow(self, selection_id: str, on_progress: Callable[[Progress], None]) -> Selection:
        """As `wait`, with a call for each step of its progress."""
        for data in self._events(path("selections", selection_id, "progress")):
            if progress := Selection.model_validate_json(data).progress:
                on_progress(progress)
        return self.wait(selection_id)

    def cancel(self, selection_id: str) -> Selection:
        """Stop it, and give it with the best found so far."""
        self.send("POST", path("selections", selection_id, "cancel"))
        return self.wait(selection_id)

    def selections(self, *, status: str | None = None, network_id: str | None = None) -> Iterator[Selection]:
        """The newest first, without their results."""
        filters = {"status": status, "network_id": network_id}
        return map(Selection.model_validate, self.items(path("selections"), filters))

    def alternatives(self, selection_id: str) -> Iterator[Alternative]:
        """All that an ended selection has, best first."""
        return map(Alternative.model_validate, self.items(path("selections", selection_id, "alternatives")))

    def accept(self, selection_id: str, **choice: Any) -> Selection:
        """Book the best alternative. `choice` takes `alternative`, `partners`, `reason` and `auto_accept`."""
        return self._selection("POST", selection_id, "accept", json=choice)

    def report_event(self, source: str, event_id: str, kind: str, data: Data) -> list[str]:
        """Send a CloudEvent, such as of the kind `company.withdrawn`. Gives the ids of its repairs."""
        event = {"specversion": "1.0", "source": source, "id": event_id, "type": f"consortia.{kind}"}
        return list(self.json("POST", path("events"), json=event | {"data": dict(data)})["selections"])

    def add_webhook(self, url: str, events: Sequence[str] = ()) -> NewWebhook:
        """Subscribe to these types of message, or to all. Keep its `secret` for `verify_webhook`."""
        subscription = {"url": url, "events": list(events) or None}
        return NewWebhook.model_validate(self.json("POST", path("webhooks"), json=subscription))

    def audit(
        self, *, network_id: str | None = None, selection_id: str | None = None
    ) -> Iterator[AuditEntry]:
        """Who changed what, the newest first."""
        filters = {"network_id": network_id, "selection_id": selection_id}
        return map(AuditEntry.model_validate, self.items(path("audit"), filters))

    def _selection(self, method: str, *parts: str, **options: Any) -> Selection:
        return Selection.model_validate(self.json(method, path("selections", *parts), **options))


def _data(document: Document | Data) -> dict[str, Any]:
    return document.to_data() if isinstance(document, Document) else dict(document)
