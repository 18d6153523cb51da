"""Propagating risk."""

from stcli.analysis.exposure import compute_exposures
from stcli.analysis.methods import METHODS
from stcli.analysis.study import Study, given_scores
from stcli.analysis.window import Window
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.machine import Machine
from stcli.options.common import Distributed, Period
from stcli.options.reading import Parsing
from stcli.options.risk import Propagation, Scoring
from stcli.store.transaction import writing


@command
def propagate(
    *,
    scoring: Scoring,
    options: Propagation,
    period: Period,
    parsing: Parsing,
    common: Distributed,
) -> Result:
    """Spread scores over the contacts, and store everyone's exposure, highest first."""
    machine = Machine.of(common)
    with (
        writing(common.root) as store,
        machine.distributed(common.cluster, store.scratch) as workers,
    ):
        reports, inputs = given_scores(store, scoring, parsing, machine)
        every = METHODS[options.method].every_episode
        window = Window.of(store, period, parsing.timezone, every=every)
        study = Study.of(store, reports, window, options.score_ttl, every=every)
        del reports
        summary, table = compute_exposures(store, study, options, machine.workers(), workers)
    more = {"most_exposed": records(table, 10), "inputs": inputs, "store": str(common.root)}
    return Result(summary | more, {"exposures": table})
