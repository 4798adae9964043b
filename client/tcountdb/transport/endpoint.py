"""Where a server is, and what it takes to reach it."""

import ipaddress
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

import grpc

from tcountdb.errors import InputError
from tcountdb.transport.messages import file_message
from tcountdb_proto.conventions import keepalive_options, keepalive_seconds

_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # A shared connection would remember that an earlier server on this address is gone.
    ("grpc.use_local_subchannel_pool", 1),
    ("SingleThreadedUnaryStream", 1),  # or each search call starts a thread
)
_RARE_PING_SECONDS: Final = 330  # a gRPC server admits one in five minutes, unless told otherwise


@dataclass(frozen=True)
class Endpoint:
    address: str
    credentials: grpc.ChannelCredentials | None = None
    metadata: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    pings_rarely: bool = False

    def open(self) -> grpc.Channel:
        try:
            seconds = keepalive_seconds()
        except ValueError as error:
            raise InputError(str(error)) from None
        options = {**dict(_OPTIONS), **dict(keepalive_options(seconds))}
        # Despite its name, this is how long a new connection may stay silent.
        options["grpc.min_reconnect_backoff_ms"] = round(1000 * seconds)
        if self.pings_rarely:
            options["grpc.keepalive_time_ms"] = 1000 * _RARE_PING_SECONDS
        if self.credentials:
            return grpc.secure_channel(self.address, self.credentials, list(options.items()))
        return grpc.insecure_channel(self.address, list(options.items()))


def named_endpoint(
    server: str, token: str | None, tls_ca: str | os.PathLike[str] | None
) -> Endpoint:
    """Unless the address starts with http://, a token leaves the machine only under TLS."""
    token = (token or os.environ.get("TCOUNTDB_TOKEN", "")).strip()
    tls_ca = tls_ca or os.environ.get("TCOUNTDB_TLS_CA")
    if not (token.isascii() and token.isprintable()):
        raise InputError("a token has only printable ASCII characters")
    metadata = (("authorization", f"Bearer {token}"),) if token else ()
    if server.startswith("http://"):
        return Endpoint(server.removeprefix("http://").rstrip("/"), None, metadata)
    credentials = None
    if server.startswith("https://") or tls_ca or (token and not _is_local(server)):
        credentials = grpc.ssl_channel_credentials(_authorities(Path(tls_ca)) if tls_ca else None)
    return Endpoint(server.removeprefix("https://").rstrip("/"), credentials, metadata)


def _is_local(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or address.startswith("unix:")


def _authorities(path: Path) -> bytes:
    content = file_message(path, None).content
    if b"-----BEGIN CERTIFICATE-----" not in content:
        raise InputError(f"{path} holds no PEM certificate")
    return content
