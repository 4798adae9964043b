"""What a call can raise. Each message is one line that names the cause."""

from typing import Final

import grpc


class TCountDBError(Exception):
    """The base of all errors of the client."""


class InputError(TCountDBError):
    """A file or an option is wrong."""


class LimitError(InputError):
    """The input exceeds a limit of the server, which the message names."""


class NotFoundError(InputError):
    """No record has that name."""


class RefusedError(TCountDBError):
    """A submitted witness did not pass the check. Nothing was stored."""


class AccessError(TCountDBError):
    """The token is missing or wrong, or does not allow this call."""


class ServerError(TCountDBError):
    """The server, its database or a check failed."""


class UnavailableError(ServerError):
    """The server cannot be reached."""


class BusyError(ServerError):
    """The server's search queue is full. Nothing was done, and the call can be repeated."""


class DeadlineError(ServerError):
    """The call's timeout passed. What the search had found is stored."""


_BY_CODE: Final = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.OUT_OF_RANGE: LimitError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.FAILED_PRECONDITION: RefusedError,
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: BusyError,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineError,
}


def error_of(failure: grpc.RpcError, server: str) -> TCountDBError:
    code, details = failure.code(), " ".join((failure.details() or "").split())
    if code is grpc.StatusCode.UNAVAILABLE:
        return UnavailableError(
            f"no answer from {server}: {details.rpartition('; last error: ')[2]}"
        )
    if code is grpc.StatusCode.DEADLINE_EXCEEDED:
        return DeadlineError(f"no answer from {server} within the timeout")
    if code is grpc.StatusCode.RESOURCE_EXHAUSTED and "larger than max" in details:
        return LimitError("the request is too large (the server's limit max-input-bytes)")
    return _BY_CODE.get(code, ServerError)(details)
