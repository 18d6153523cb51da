"""Tracing from cases."""

from stcli.analysis.cases import given_cases
from stcli.analysis.population import Population
from stcli.analysis.trace import trace_cases
from stcli.analysis.window import Window
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.errors import InputError
from stcli.machine import Machine
from stcli.options.common import Common, Period
from stcli.options.reading import Parsing
from stcli.options.risk import Latency
from stcli.options.tracing import Cases, Tracing
from stcli.store.transaction import writing


@command
def trace(
    *,
    cases: Cases,
    tracing: Tracing,
    latency: Latency,
    period: Period,
    parsing: Parsing,
    common: Common,
) -> Result:
    """List the direct and indirect contacts of some cases, by level, with their clusters."""
    if not cases.cases and not cases.case:
        raise InputError("Name the cases, with --cases FILE or --case ID.")
    machine = Machine.of(common)
    with writing(common.root) as store:
        people, window = Population.of(store), Window.of(store, period, parsing.timezone)
        found, inputs = given_cases(store, cases, people, parsing, machine)
        summary, table = trace_cases(
            store, people, found, window, tracing, latency.latency, machine.workers()
        )
    more = {
        "first_traced": records(table.slice(summary["cases"]), 20),
        "unknown_cases": found.unknown,
    }
    return Result(summary | more | {"inputs": inputs, "store": str(common.root)}, {"trace": table})
