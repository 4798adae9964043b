"""The entry point: the list of commands, and the one place where errors become exit statuses."""

import os
import sys
from typing import Annotated, NoReturn

import typer

from tcountdb.cli import (
    exchange,
    growth,
    optimizing,
    oracles,
    records,
    searches,
    service,
    two_qubits,
)
from tcountdb.errors import InputError, TCountDBError
from tcountdb_proto import __version__

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
for command in (
    optimizing.optimize,
    two_qubits.synth,
    searches.decompose,
    oracles.map_,
    records.best,
    records.generate,
    exchange.submit,
    exchange.import_,
    exchange.export,
    records.report,
    growth.tune,
    records.verify,
    service.status,
    service.backup,
    service.serve,
    service.stop,
):
    app.command(command.__name__.rstrip("_"))(command)
grow = typer.Typer(help="Grow the database offline.")
grow.command()(two_qubits.table)
grow.command()(growth.records)
grow.command()(oracles.library)
app.add_typer(grow, name="grow")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tcountdb {__version__}")
        raise typer.Exit


@app.callback()
def _before_command(
    server: Annotated[str | None, typer.Option("--server", hidden=True)] = None,
    token: Annotated[
        str | None,
        typer.Option(
            help="For a server with tokens. Safer in TCOUNTDB_TOKEN, which ps does not show."
        ),
    ] = None,
    tls_ca: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Who signs the server's certificate. Default: TCOUNTDB_TLS_CA."
        ),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """The cheapest known Clifford+T circuits: checked, with a lower bound, and remembered."""
    given = {"TCOUNTDB_SERVER": server, "TCOUNTDB_TOKEN": token, "TCOUNTDB_TLS_CA": tls_ca}
    os.environ.update({name: value for name, value in given.items() if value})


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")  # or a failed handshake is reported twice
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="tcountdb", standalone_mode=False))
    except typer.TyperException as error:
        _fail(f"{error.format_message()} See 'tcountdb --help'.", 2)
    except InputError as error:
        _fail(str(error), 2)
    except (TCountDBError, OSError) as error:
        _fail(str(error), 1)
    except (typer.Abort, KeyboardInterrupt):
        sys.exit(130)


def _fail(message: str, status: int) -> NoReturn:
    print("tcountdb:", *message.split(), file=sys.stderr)
    sys.exit(status)
