"""Simulating outbreaks."""

from datetime import datetime

import numpy as np
import pyarrow as pa

from intervention import simulation
from stcli.analysis.setting import Setting
from stcli.analysis.study import stamp
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.columns import NO_NAMES
from stcli.machine import Machine
from stcli.options.common import Distributed, Period, Seeded
from stcli.options.planning import Disease, Initial, Runs, Screening
from stcli.options.reading import Parsing
from stcli.options.tracing import Cases
from stcli.store.tables import PUBLIC, arrange
from stcli.store.transaction import writing


@command
def simulate(
    *,
    cases: Cases,
    initial: Initial,
    screening: Screening,
    runs: Runs,
    seeded: Seeded,
    disease: Disease,
    period: Period,
    parsing: Parsing,
    common: Distributed,
) -> Result:
    """Simulate outbreaks over the visits or, if there are none, over the contacts."""
    machine = Machine.of(common)
    with (
        writing(common.root) as store,
        machine.distributed(common.cluster, store.scratch) as workers,
    ):
        setting = Setting.of(store, period, parsing, machine)
        seeds, inputs = setting.seeds(cases, initial)
        scenario = setting.scenario(disease, seeds, setting.screened(screening), seeded.seed)
        tally = simulation.simulate(setting.line, scenario, runs.runs, setting.days(), workers)
        summary = setting.summary(disease, runs.runs, seeded.seed) | setting.outcome(tally)
        summary["initial"] = min(seeds.drawn, len(np.unique(seeds.people)))
        summary["checkpoints"] = int(scenario.screened.sum())
        curve = [row | {"time": datetime.fromisoformat(row["time"])} for row in summary["curve"]]
        tables = _ranked(setting, tally) | {
            "simulation_curve": pa.Table.from_pylist(curve, PUBLIC["simulation_curve"])
        }
        for name, table in tables.items():
            figures = summary if name == "simulation" else {}
            store.put(name, table, stamp(store, setting.window, summary=figures))
    more = {"top_places": records(tables["simulation_places"], 5), "inputs": inputs}
    return Result(summary | more | {"store": str(common.root)}, tables)


def _ranked(setting: Setting, tally: simulation.Tally) -> dict[str, pa.Table]:
    rows = setting.people.in_order()
    rows = rows[np.argsort(-tally.by_person[rows], kind="stable")]
    people = {
        "person": setting.people.names.take(rows),
        "infection_probability": tally.by_person[rows],
    }
    names = NO_NAMES if setting.places is None else setting.places
    order = np.argsort(-tally.by_place[: len(names)], kind="stable")
    places = {"place": names.take(order), "mean_infections": tally.by_place[order]}
    return {
        "simulation": arrange("simulation", people),
        "simulation_places": arrange("simulation_places", places),
    }
