"""Where a server is, and what it takes to reach it."""

import ipaddress
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final

import grpc

from tcountdb.errors import InputError
from tcountdb.messages import file_message

_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # A shared connection would remember that an earlier server on this address is gone.
    ("grpc.use_local_subchannel_pool", 1),
    ("SingleThreadedUnaryStream", 1),  # or each search call starts a thread
)


@dataclass(frozen=True)
class Endpoint:
    address: str
    credentials: grpc.ChannelCredentials | None = None
    metadata: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def open(self) -> grpc.Channel:
        if self.credentials:
            return grpc.secure_channel(self.address, self.credentials, _OPTIONS)
        return grpc.insecure_channel(self.address, _OPTIONS)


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
