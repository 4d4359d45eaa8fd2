"""A typed client for the REST API, and the documents that it takes and gives."""

from consortia.client.api import Client
from consortia.client.connection import ApiError, ClientError
from consortia.client.webhooks import InvalidWebhook, verify_webhook
from consortia.model.schema.alternative import Alternative
from consortia.model.schema.cases import Case
from consortia.model.schema.network import Network
from consortia.model.schema.operation.audit import AuditEntry
from consortia.model.schema.operation.webhook import Message, NewWebhook
from consortia.model.schema.request import Request
from consortia.model.schema.selection import Progress, Selection

__all__ = [
    "Alternative",
    "ApiError",
    "AuditEntry",
    "Case",
    "Client",
    "ClientError",
    "InvalidWebhook",
    "Message",
    "Network",
    "NewWebhook",
    "Progress",
    "Request",
    "Selection",
    "verify_webhook",
]
