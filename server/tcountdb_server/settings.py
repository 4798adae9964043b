"""The command line of the server process. Users reach it through `tcountdb serve`."""

import argparse
import dataclasses
import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Final

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.text import decode
from tcountdb_compute.limits import Limits
from tcountdb_proto.conventions import keepalive_seconds

_TOKEN_LINE: Final = re.compile(r"(read|write)\s+([!-~]{16,})")
_LOG_LEVELS: Final = ("debug", "info", "warning", "error")


class StartError(Exception):
    """The server cannot start. The message is one line."""


class Role(Enum):
    READ = "read"
    WRITE = "write"
    OWNER = "owner"  # of the data folder, who calls through its socket


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host.strip("[]")).is_loopback
        except ValueError:
            return self.host == "localhost"


@dataclass(frozen=True)
class Settings:
    """A server with an idle time is private: clients start it, and may replace it."""

    home: Path
    socket: Path
    address: Address | None
    metrics: Address | None
    tls: tuple[bytes, bytes] | None = field(repr=False)  # the key, and its chain of certificates
    tokens: dict[str, Role] = field(repr=False)
    allowed: dict[str, list[str]]
    idle_seconds: float | None
    code: str  # the identity of its code, as the client that started it saw it
    keepalive_seconds: float
    workers: int
    searches: int
    limits: Limits
    log_level: str
    json: bool
    uses_starter: bool


def parse_settings(arguments: list[str]) -> Settings:
    given = _parser().parse_args(arguments)
    if given.log_level not in _LOG_LEVELS:
        raise StartError(f"the log level is one of {', '.join(_LOG_LEVELS)}")
    try:
        keepalive = keepalive_seconds()
    except ValueError as error:
        raise StartError(str(error)) from None
    settings = Settings(
        given.home,
        given.socket,
        given.address,
        given.metrics_address,
        _read_tls(given.tls_key, given.tls_cert),
        _read_tokens(given.tokens) if given.tokens else {},
        {"cluster": given.allow_cluster, "model": given.allow_model},
        given.idle_seconds,
        given.code,
        keepalive,
        given.workers,
        given.max_searches,
        Limits(**{limit.name: getattr(given, limit.name) for limit in dataclasses.fields(Limits)}),
        given.log_level,
        given.json,
        os.environ.get("TCOUNTDB_STARTER") != "0",
    )
    if not given.insecure:
        _require_protection(settings)
    return settings


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tcountdb_server")
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--socket", type=Path, required=True)
    for flag in ("--address", "--metrics-address"):
        parser.add_argument(flag, type=_address)
    for flag in ("--tls-cert", "--tls-key", "--tokens"):
        parser.add_argument(flag, type=Path)
    for flag in ("--insecure", "--json"):
        parser.add_argument(flag, action="store_true")
    for flag in ("--allow-cluster", "--allow-model"):
        parser.add_argument(flag, action="append", default=[])
    parser.add_argument("--idle-seconds", type=float)
    parser.add_argument("--code", default="")
    parser.add_argument("--workers", type=int, default=_cores())
    parser.add_argument("--max-searches", type=int, default=64)
    parser.add_argument("--log-level", default="warning")
    for limit in dataclasses.fields(Limits):
        flag = "--max-" + limit.name.replace("_", "-")
        parser.add_argument(flag, dest=limit.name, type=type(limit.default), default=limit.default)
    return parser


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise StartError(f"cannot listen on '{text}': give a host and a port, as in 127.0.0.1:7433")
    return Address(host, int(port))


def _require_protection(settings: Settings) -> None:
    address, metrics = settings.address, settings.metrics
    if address and not address.is_loopback and not (settings.tls and settings.tokens):
        raise StartError(
            f"{address} is not a loopback address, so it needs --tls-cert, --tls-key and --tokens, "
            "or else --insecure"
        )
    if metrics and not metrics.is_loopback:
        raise StartError(
            f"{metrics} is not a loopback address, and metrics are plain HTTP, so it needs "
            "--insecure"
        )


def _read_tls(key: Path | None, certificate: Path | None) -> tuple[bytes, bytes] | None:
    if key is None and certificate is None:
        return None
    if key is None or certificate is None:
        raise StartError("--tls-cert and --tls-key go together")
    pair = _read(key), _read(certificate)
    try:
        # gRPC would only say that it cannot listen.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
    except ssl.SSLError:
        raise StartError(
            f"{certificate} and {key} are not a PEM certificate and its unencrypted key"
        ) from None
    return pair


def _read_tokens(path: Path) -> dict[str, Role]:
    try:
        lines = decode(_read(path)).split("\n")
    except InputError as error:
        raise StartError(f"{path}: {error}") from None
    tokens: dict[str, Role] = {}
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith("#"):
            continue
        if not (match := _TOKEN_LINE.fullmatch(line)):
            raise StartError(
                f"{path}: line {number}: expected 'read' or 'write', then a token of at least 16 "
                "ASCII characters"
            )
        if match[2] in tokens:
            raise StartError(f"{path}: line {number}: this token stands twice")
        tokens[match[2]] = Role(match[1])
    if not tokens:
        raise StartError(f"{path} holds no token")
    return tokens


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise StartError(f"cannot read {path}: {error.strerror}") from None
