"""The commands that read the database: best and verify."""

from typing import Annotated

from typer import Argument, Option

from tcountdb.cli import display, files, options
from tcountdb.client import Client
from tcountdb.errors import InputError, ServerError


def best(
    name: Annotated[
        str | None,
        Argument(metavar="[NAME]", help="An input's file name less its suffix, or a hash."),
    ] = None,
    cost: options.Cost = "t",
    output: options.Output = None,
    as_csv: Annotated[bool, Option("--csv", help="Print the table as CSV.")] = False,
    server: options.Server = None,
    as_json: options.Json = False,
) -> None:
    """List the best stored results, or all results of one name."""
    if as_csv and (as_json or output):
        raise InputError("--csv goes with neither --json nor -o")
    if output and not name:
        raise InputError("-o needs a NAME")
    with Client(server) as client:
        if not name:
            records = client.records(cost=cost)
            result: object = records
            witness = None
        else:
            found = client.best(name, cost=cost)
            if output and found.kind == "circuit":
                found = client.best(
                    name, cost=cost, witness=True, format=files.circuit_format(output)
                )
            elif output:
                files.require_npy(output)
                found = client.best(name, cost=cost, witness=True)
            records, result, witness = (
                list(found.history),
                found,
                found.circuit or found.parities or found.terms,
            )
    if as_csv:
        display.print_csv(records)
    else:
        table = display.record_table(records, cost) if records else "no records yet"
        display.deliver(result, table, witness, output, as_json)


def verify(server: options.Server = None, as_json: options.Json = False) -> None:
    """Replay every stored proof."""
    with Client(server) as client:
        verdict = client.verify()
    if as_json:
        display.print_json(verdict)
    elif verdict.verified:
        print(f"{verdict.proofs} proofs replayed, all verified")
    else:
        print("\n".join(f"{failure.subject}: {failure.reason}" for failure in verdict.failures))
    if not verdict.verified:
        raise ServerError(f"{len(verdict.failures)} of {verdict.proofs} proofs failed")
