"""Domain errors to gRPC statuses and back."""

from collections.abc import Iterable
from datetime import timedelta

import grpc
from google.rpc import error_details_pb2, status_pb2

from consortia.model.common.faults import Fault, InvalidInput
from consortia.runtime import errors

DETAILS_KEY = "grpc-status-details-bin"
_DOMAIN = "consortia"

_STATUSES: dict[type[errors.DomainError], tuple[grpc.StatusCode, str]] = {
    errors.NotFound: (grpc.StatusCode.NOT_FOUND, "NOT_FOUND"),
    errors.Conflict: (grpc.StatusCode.FAILED_PRECONDITION, "CONFLICT"),
    errors.StaleVersion: (grpc.StatusCode.ABORTED, "STALE_VERSION"),
    errors.TooLarge: (grpc.StatusCode.OUT_OF_RANGE, "TOO_LARGE"),
    errors.TooMany: (grpc.StatusCode.RESOURCE_EXHAUSTED, "TOO_MANY"),
    errors.Busy: (grpc.StatusCode.RESOURCE_EXHAUSTED, "BUSY"),
    errors.Unavailable: (grpc.StatusCode.UNAVAILABLE, "UNAVAILABLE"),
    errors.TimedOut: (grpc.StatusCode.DEADLINE_EXCEEDED, "TIMED_OUT"),
    errors.Transient: (grpc.StatusCode.UNAVAILABLE, "TRANSIENT"),
    errors.Internal: (grpc.StatusCode.INTERNAL, "INTERNAL"),
}
_BY_REASON = {reason: kind for kind, (_, reason) in _STATUSES.items()}


def to_status(error: errors.DomainError | InvalidInput) -> tuple[grpc.StatusCode, status_pb2.Status]:
    """The code, and the standard rich status that lets `from_rpc_error` rebuild the error."""
    if isinstance(error, InvalidInput):
        code = grpc.StatusCode.INVALID_ARGUMENT
        status = status_pb2.Status(code=code.value[0], message="The input has faults.")
        status.details.add().Pack(_bad_request(error.faults))
        return code, status
    kind = next((kind for kind in type(error).__mro__ if kind in _STATUSES), errors.Internal)
    code, reason = _STATUSES[kind]
    status = status_pb2.Status(code=code.value[0], message=_encodable(error.detail))
    status.details.add().Pack(error_details_pb2.ErrorInfo(domain=_DOMAIN, reason=reason))
    if error.retry_after is not None:
        status.details.add().Pack(
            error_details_pb2.RetryInfo(retry_delay=timedelta(seconds=error.retry_after))
        )
    return code, status


def from_rpc_error(error: grpc.aio.AioRpcError, role: str) -> errors.DomainError | InvalidInput:
    """The error that `role` raised, or else the nearest one to what the transport reports."""
    rich = dict(tuple(error.trailing_metadata() or ())).get(DETAILS_KEY)
    if isinstance(rich, bytes):
        return _from_status(status_pb2.Status.FromString(rich))
    # What grpc.aio reports when the connection breaks while a stream's request is being written.
    is_broken = error.code() is grpc.StatusCode.INTERNAL and error.details() == "Internal error from Core"
    match grpc.StatusCode.UNAVAILABLE if is_broken else error.code():
        # A server that stops cancels the calls that it has received but not yet begun.
        case grpc.StatusCode.UNAVAILABLE | grpc.StatusCode.CANCELLED:
            unavailable = errors.Unavailable(f"The {role} service cannot be reached.")
            unavailable.add_note(error.details() or "")
            return unavailable
        case grpc.StatusCode.UNIMPLEMENTED:
            return errors.Outdated(role)
        case grpc.StatusCode.DEADLINE_EXCEEDED:
            return errors.TimedOut(f"The {role} service did not answer in time.")
        case grpc.StatusCode.RESOURCE_EXHAUSTED:
            return errors.TooLarge(f"The problem is too large for the {role} service: {error.details()}")
        case code:
            return errors.Internal(f"The {role} service answered {code.name}: {error.details()}")


def _from_status(status: status_pb2.Status) -> errors.DomainError | InvalidInput:
    faults, info = error_details_pb2.BadRequest(), error_details_pb2.ErrorInfo()
    retry = error_details_pb2.RetryInfo()
    for detail in status.details:
        if detail.Unpack(faults):
            return InvalidInput([Fault(fault.field, fault.description) for fault in faults.field_violations])
        detail.Unpack(info)
        detail.Unpack(retry)
    retry_after = retry.retry_delay.ToTimedelta().total_seconds() if retry.HasField("retry_delay") else None
    return _BY_REASON.get(info.reason, errors.Internal)(status.message, retry_after)


def _bad_request(faults: Iterable[Fault]) -> error_details_pb2.BadRequest:
    message = error_details_pb2.BadRequest()
    for fault in faults:
        message.field_violations.add(field=_encodable(fault.pointer), description=_encodable(fault.detail))
    return message


def _encodable(text: str) -> str:
    """Messages quote the user's text, which may hold half a surrogate pair."""
    return text.encode(errors="replace").decode()
