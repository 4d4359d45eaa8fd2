"""The client, with its refusals as the command line's errors."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from consortia.cli.errors import Failure, bad_input
from consortia.client import ApiError, Client, ClientError, Progress, Request, Selection
from consortia.client.connection import path
from consortia.model.common.faults import InvalidInput

__all__ = ["connect", "path", "select"]


@contextmanager
def connect(url: str, key: str | None) -> Iterator[Client]:
    """A client whose errors, anywhere in the block, become messages with an exit code."""
    try:
        client = Client(url, key)
    except ValueError as error:
        raise bad_input(str(error).replace("the URL", "--url", 1)) from None
    with client:
        try:
            yield client
        except ApiError as error:
            if error.faults:
                raise InvalidInput(error.faults) from None
            if error.status in (404, 409, 413):
                raise bad_input(error.detail) from None
            advice = " Give one with --key or CONSORTIA_API_KEY." if error.status == 401 else ""
            raise Failure(f"{client.url} answered {error}{advice}") from None
        except ClientError as error:
            raise Failure(str(error)) from None


def select(client: Client, request: Request, on_progress: Callable[[Progress], None]) -> Selection:
    """The selection once it has ended. Ctrl-C cancels it, which keeps the best found so far."""
    started = client.start(request.model_copy(update={"network": None}) if request.network_id else request)
    try:
        return client.follow(started.id, on_progress)
    except KeyboardInterrupt:
        return client.cancel(started.id)
