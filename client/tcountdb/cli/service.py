"""The commands about the server itself: status, backup, serve and stop."""

import os
import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tcountdb.cli import display, options
from tcountdb.client import Client
from tcountdb.transport.private_server import PrivateServer
from tcountdb.transport.replacement import stop_if_idle


def status(server: options.Server = None, as_json: options.Json = False) -> None:
    """Describe the server and its database."""
    with Client(server) as client:
        found = client.status()
    shown = {**vars(found), "uptime_seconds": round(found.uptime_seconds)}
    shown["compiled"] = "yes" if found.compiled else "no"
    shown["table_layers"] = ", ".join(map(str, found.table_layers)) or "none"
    summary = display.fields([(name.replace("_", " "), value) for name, value in shown.items()])
    display.deliver(found, summary, None, None, as_json)


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="Where to write the copy.")],
    server: options.Server = None,
    as_json: options.Json = False,
) -> None:
    """Copy the database while the server goes on."""
    with Client(server) as client:
        size = client.backup(file)
    result = {"file": str(file), "bytes": size}
    display.deliver(result, f"wrote {size:,} bytes to {file}", None, None, as_json)


def serve(
    address: Annotated[
        str,
        Option(
            metavar="HOST:PORT",
            help="Port 0 picks a free one. Beyond loopback it needs TLS and tokens.",
        ),
    ] = "127.0.0.1:7433",
    tls_cert: Annotated[
        Path | None, Option(metavar="FILE", help="A PEM certificate chain.")
    ] = None,
    tls_key: Annotated[Path | None, Option(metavar="FILE", help="Its PEM key.")] = None,
    tokens: Annotated[
        Path | None, Option(metavar="FILE", help="Lines of 'read TOKEN' or 'write TOKEN'.")
    ] = None,
    insecure: Annotated[
        bool, Option("--insecure", help="Take any address, even without TLS or tokens.")
    ] = False,
    allow_cluster: Annotated[
        list[str] | None, Option(metavar="ADDRESS", help="A Dask scheduler that clients may name.")
    ] = None,
    allow_model: Annotated[
        list[str] | None, Option(metavar="URL", help="A language model that clients may name.")
    ] = None,
    metrics_address: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Serve Prometheus metrics here.")
    ] = None,
    log_level: Annotated[
        str, Option(metavar="LEVEL", help="debug, info (a line for each call), warning or error.")
    ] = "warning",
    workers: Annotated[int | None, Option(min=1, help="Default: one for each core.")] = None,
    max_searches: Annotated[int | None, Option(min=1, help="At one time. Default: 64.")] = None,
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
    _take_over_from(local)
    settings = {
        "address": address,
        "tls-cert": tls_cert,
        "tls-key": tls_key,
        "tokens": tokens,
        "metrics-address": metrics_address,
        "log-level": log_level,
        "workers": workers,
        "max-searches": max_searches,
        "max-input-bytes": max_input_bytes,
        "max-qubits": max_qubits,
        "max-gates": max_gates,
        "max-nesting": max_nesting,
        "max-tensor-dimension": max_tensor_dimension,
        "max-search-seconds": max_search_seconds,
    }
    flags = [f"--{name}={value}" for name, value in settings.items() if value is not None]
    flags += [f"--allow-cluster={cluster}" for cluster in allow_cluster or []]
    flags += [f"--allow-model={url}" for url in allow_model or []]
    flags += [flag for flag, is_set in (("--insecure", insecure), ("--json", as_json)) if is_set]
    command = [*local.command(), *flags]
    os.execv(command[0], command)


def _take_over_from(local: PrivateServer) -> None:
    """The work of another version's private server is waited for."""
    has_warned = False
    while local.is_running() and local.is_private():
        if local.runs_this_code():
            Client(home=local.home).stop()
        elif stop_if_idle(local):
            local.wait_until_gone()
        else:
            if not has_warned:
                display.warn(["waiting for the private server's work; 'tcountdb stop' ends it"])
            has_warned = True
            time.sleep(0.5)


def stop(server: options.Server = None, as_json: options.Json = False) -> None:
    """Stop the server. Running searches end early and keep what they found."""
    with Client(server) as client:
        stopped = client.stop()
    summary = "stopped" if stopped else "no server was running"
    display.deliver({"stopped": stopped}, summary, None, None, as_json)
