"""Who may call what: tokens, and the gate that every call passes."""

import hashlib
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Final, NoReturn

import grpc

from tcountdb_server.rpc.telemetry import Telemetry
from tcountdb_server.settings import Role

_HEALTH: Final = "/grpc.health.v1.Health/"
_REFLECTION: Final = "/grpc.reflection."
# A method that is not listed needs a write token, so that a new one is closed until it is named.
_FOR_READERS: Final = frozenset(
    "Optimize Decompose Synth SynthBatch Map Best Generate Verify Status".split()
    + "Export ExportStream Backup".split()
)


@dataclass(frozen=True)
class Caller:
    method: str
    role: Role


# gRPC runs a handler in the context in which its interceptors ran.
CALLER: Final[ContextVar[Caller]] = ContextVar("caller")


class Gate(grpc.ServerInterceptor):
    """Callers have the role of their token, or with no tokens the one role given."""

    def __init__(self, roles: Mapping[str, Role] | Role, telemetry: Telemetry) -> None:
        self._role = roles if isinstance(roles, Role) else None
        tokens = {} if isinstance(roles, Role) else roles
        # The time that a look-up of a digest takes says nothing about the token.
        self._roles = {_digest(token): role for token, role in tokens.items()}
        self._telemetry = telemetry

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], details: Any
    ) -> Any:
        handler, path = continuation(details), details.method
        if handler is None or path.startswith(_HEALTH):
            return handler
        method = path.rpartition("/")[2]
        role = self._role or self._role_in(dict(details.invocation_metadata))
        if role is None:
            return self._refusal(
                method, grpc.StatusCode.UNAUTHENTICATED, "the token is missing or wrong"
            )
        if role is Role.READ and method not in _FOR_READERS and not path.startswith(_REFLECTION):
            return self._refusal(
                method, grpc.StatusCode.PERMISSION_DENIED, f"{method} needs a write token"
            )
        CALLER.set(Caller(method, role))
        return handler

    def _role_in(self, metadata: Mapping[str, str]) -> Role | None:
        scheme, _, token = metadata.get("authorization", "").partition(" ")
        return self._roles.get(_digest(token.strip())) if scheme.lower() == "bearer" else None

    def _refusal(self, method: str, code: grpc.StatusCode, reason: str) -> Any:
        """A handler of streams, since that is called before any request has been read."""

        def refuse(_: object, context: grpc.ServicerContext) -> NoReturn:
            self._telemetry.record(method, code.name, 0.0, context.peer())
            context.abort(code, reason)

        return grpc.stream_stream_rpc_method_handler(refuse)


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()
