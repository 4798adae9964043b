"""The commands about the server itself: status, serve and stop."""

import os
from typing import Annotated

from typer import Option

from tcountdb.cli import display, options
from tcountdb.client import Client
from tcountdb.private_server import PrivateServer


def status(server: options.Server = None, as_json: options.Json = False) -> None:
    """Describe the server and its database."""
    with Client(server) as client:
        found = client.status()
    shown = {**vars(found), "uptime_seconds": round(found.uptime_seconds)}
    shown["compiled"] = "yes" if found.compiled else "no"
    shown["table_layers"] = ", ".join(map(str, found.table_layers)) or "none"
    summary = display.fields([(name.replace("_", " "), value) for name, value in shown.items()])
    display.deliver(found, summary, None, None, as_json)


def serve(
    address: Annotated[
        str, Option(metavar="HOST:PORT", help="A loopback address; port 0 picks a free one.")
    ] = "127.0.0.1:7433",
    workers: Annotated[int | None, Option(min=1, help="Default: one for each core.")] = None,
    max_input_bytes: Annotated[int | None, Option(min=1, help="Default: 64 MiB.")] = None,
    max_qubits: Annotated[int | None, Option(min=1, help="Default: 20,000.")] = None,
    max_gates: Annotated[
        int | None, Option(min=1, help="After expansion. Default: 5 million.")
    ] = None,
    max_nesting: Annotated[
        int | None, Option(min=1, max=256, help="Of gate definitions. Default: 64.")
    ] = None,
    max_tensor_dimension: Annotated[
        int | None, Option(min=1, max=65535, help="Default: 1024.")
    ] = None,
    max_search_seconds: Annotated[float | None, Option(min=0, help="Default: one day.")] = None,
    as_json: options.Json = False,
) -> None:
    """Run a server in the foreground, on the data in TCOUNTDB_HOME."""
    local = PrivateServer(None)
    if local.is_private():
        Client(home=local.home).stop()
    settings = {
        "address": address,
        "workers": workers,
        "max-input-bytes": max_input_bytes,
        "max-qubits": max_qubits,
        "max-gates": max_gates,
        "max-nesting": max_nesting,
        "max-tensor-dimension": max_tensor_dimension,
        "max-search-seconds": max_search_seconds,
    }
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    command = [*local.command(), *flags, *(["--json"] if as_json else [])]
    os.execv(command[0], command)


def stop(server: options.Server = None, as_json: options.Json = False) -> None:
    """Stop the server. Running searches end early and keep what they found."""
    with Client(server) as client:
        stopped = client.stop()
    summary = "stopped" if stopped else "no server was running"
    display.deliver({"stopped": stopped}, summary, None, None, as_json)
