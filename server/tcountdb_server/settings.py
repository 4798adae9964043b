"""The command line of the server process. Users reach it through `tcountdb serve`."""

import argparse
import dataclasses
import ipaddress
import os
from dataclasses import dataclass
from pathlib import Path

from tcountdb_compute.limits import Limits


class StartError(Exception):
    """The server cannot start. The message is one line."""


@dataclass(frozen=True)
class Settings:
    """A server with an idle time is private: clients start it, and may replace it."""

    home: Path
    socket: Path
    address: str | None
    idle_seconds: float | None
    workers: int
    limits: Limits
    json: bool
    uses_starter: bool


def parse_settings() -> Settings:
    parser = argparse.ArgumentParser(prog="python -m tcountdb_server")
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--socket", type=Path, required=True)
    parser.add_argument("--address", type=_loopback)
    parser.add_argument("--idle-seconds", type=float)
    parser.add_argument("--workers", type=int, default=_cores())
    parser.add_argument("--json", action="store_true")
    fields = dataclasses.fields(Limits)
    for limit in fields:
        flag = "--max-" + limit.name.replace("_", "-")
        parser.add_argument(flag, dest=limit.name, type=type(limit.default), default=limit.default)
    given = parser.parse_args()
    limits = Limits(**{limit.name: getattr(given, limit.name) for limit in fields})
    return Settings(
        given.home,
        given.socket,
        given.address,
        given.idle_seconds,
        given.workers,
        limits,
        given.json,
        os.environ.get("TCOUNTDB_STARTER") != "0",
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _loopback(address: str) -> str:
    host, _, port = address.rpartition(":")
    try:
        local = host == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        local = False
    if not local or not port.isdigit() or int(port) > 65535:
        raise StartError(
            f"cannot listen on '{address}': the server has no access control, so it takes only a "
            "loopback address and port, such as 127.0.0.1:7433"
        )
    return address
