"""The receiving end of a webhook."""

from collections.abc import Mapping

from standardwebhooks.webhooks import Webhook, WebhookVerificationError

from consortia.model.schema.operation.webhook import Message


class InvalidWebhook(ValueError):
    """The message is not signed with this secret, or was sent over five minutes ago."""


def verify_webhook(secret: str, body: bytes, headers: Mapping[str, str]) -> Message:
    """The message in a request, whose body must be the bytes as they came. Raises `InvalidWebhook`."""
    verifier = Webhook(secret)
    try:
        data = verifier.verify(body, dict(headers))
    except (WebhookVerificationError, ValueError) as error:
        raise InvalidWebhook(str(error)) from None
    return Message.model_validate(data)
