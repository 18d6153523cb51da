"""Choosing checkpoints and finding super-spreaders. Each choice is judged by fresh simulations."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from contact_graph.arrays import Array
from contact_graph.pool import Workers
from intervention import chains, reverse, simulation
from intervention.simulation import Scenario
from stcli.analysis.setting import NEEDS_VISITS, Setting
from stcli.analysis.study import stamp
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.errors import InputError
from stcli.machine import Machine
from stcli.notes import warn
from stcli.options.common import Common, Period, Seeded
from stcli.options.planning import Choosing, Disease, Initial, Runs, Screening
from stcli.options.reading import Parsing
from stcli.options.tracing import Cases
from stcli.store.tables import arrange
from stcli.store.transaction import writing

# Stream 0 judges, as in `simulate`. The others only choose.
_PLACE_PATHS, _PEOPLE_PATHS, _CHAINS = 1, 2, 3


@command
def choose_checkpoints(
    *,
    choosing: Choosing,
    cases: Cases,
    initial: Initial,
    runs: Runs,
    seeded: Seeded,
    disease: Disease,
    period: Period,
    parsing: Parsing,
    common: Common,
) -> Result:
    """Choose the places where screening prevents most infections."""
    machine = Machine.of(common)
    with writing(common.root) as store:
        setting, workers = Setting.of(store, period, parsing, machine), machine.workers()
        if setting.places is None:
            raise InputError(NEEDS_VISITS)
        seeds, inputs = setting.seeds(cases, initial)
        scenario = setting.scenario(disease, seeds, setting.screened(Screening.of()), seeded.seed)
        plans, sampling = _plans(setting, scenario, choosing, workers)
        strategies = _judged(
            setting, {k: scenario.screening(v) for k, v in plans.items()}, runs, workers
        )
        best = min(strategies, key=lambda each: each["mean_infected"])
        chosen = plans[best["strategy"]]
        visits = np.bincount(setting.line.place)[chosen]
        columns = {
            "rank": np.arange(len(chosen)) + 1,
            "place": setting.places.take(chosen),
            "visits": visits,
        }
        table = arrange("checkpoints", columns)
        summary = (
            setting.summary(disease, runs.runs, seeded.seed) | sampling | _verdict(best, strategies)
        )
        store.put("checkpoints", table, stamp(store, setting.window, summary=summary))
    more = {"chosen": records(table), "inputs": inputs, "store": str(common.root)}
    return Result(summary | more, {"checkpoints": table})


@command
def find_spreaders(
    *,
    choosing: Choosing,
    screening: Screening,
    runs: Runs,
    seeded: Seeded,
    disease: Disease,
    period: Period,
    parsing: Parsing,
    common: Common,
) -> Result:
    """Find the people who together would start the largest outbreak."""
    machine = Machine.of(common)
    with writing(common.root) as store:
        setting, workers = Setting.of(store, period, parsing, machine), machine.workers()
        random = setting.anyone(choosing.budget)
        scenario = setting.scenario(disease, random, setting.screened(screening), seeded.seed)
        choice = _spreaders(setting, scenario, choosing.budget, choosing.epsilon, workers)
        groups = {"contact-paths": choice.chosen}
        groups["most-frequent"] = reverse.by_visits(setting.line, by_place=False)[: choosing.budget]
        trials = {
            name: replace(scenario, seeds=setting.exactly(who)) for name, who in groups.items()
        }
        strategies = _judged(setting, trials | {"random": scenario}, runs, workers)
        worst = max(strategies[:2], key=lambda each: each["mean_infected"])
        chosen = groups[worst["strategy"]]
        visits = np.diff(setting.line.first)[chosen]
        columns = {
            "rank": np.arange(len(chosen)) + 1,
            "person": setting.people.names.take(chosen),
            "visits": visits,
        }
        table = arrange("spreaders", columns)
        summary = setting.summary(disease, runs.runs, seeded.seed) | _sampling(choice, choosing)
        summary |= _verdict(worst, strategies) | {"checkpoints": int(scenario.screened.sum())}
        summary["reverse_estimate"] = float(choice.gains.sum() * summary["people"])
        store.put("spreaders", table, stamp(store, setting.window, summary=summary))
    return Result(
        summary | {"chosen": records(table), "store": str(common.root)}, {"spreaders": table}
    )


def _spreaders(
    setting: Setting, scenario: Scenario, budget: int, epsilon: float | None, workers: Workers
) -> reverse.Choice:
    sampling = replace(scenario, stream=_PEOPLE_PATHS)
    return reverse.choose(setting.line, sampling, budget, epsilon, workers, by_place=False)


def _plans(
    setting: Setting, scenario: Scenario, choosing: Choosing, workers: Workers
) -> tuple[dict[str, Array], dict[str, Any]]:
    """Each strategy's places. Of two that simulate alike, the earlier is recommended."""
    line, budget = setting.line, choosing.budget
    sampling = replace(scenario, stream=_PLACE_PATHS)
    paths = reverse.choose(line, sampling, budget, choosing.epsilon, workers, by_place=True)
    busiest = reverse.by_visits(line, by_place=True)
    spreaders = _spreaders(setting, scenario, budget, None, workers).chosen
    used = np.bincount(line.place[np.isin(line.person, spreaders)], minlength=line.places)
    plans = {
        "broken-chains": chains.choose_checkpoints(
            line, replace(scenario, stream=_CHAINS), budget, workers
        ),
        "contact-paths": paths.chosen,
        "busiest": busiest[:budget],
        "spreaders-places": busiest[np.argsort(-used[busiest], kind="stable")][:budget],
        "none": busiest[:0],
    }
    return plans, _sampling(paths, choosing)


def _sampling(choice: reverse.Choice, choosing: Choosing) -> dict[str, Any]:
    if choosing.epsilon and choice.epsilon > choosing.epsilon * 1.01:
        warn(
            f"Sampling stopped at {choice.samples:,} paths, which bounds epsilon at "
            f"{choice.epsilon:.2g}."
        )
    return {"budget": choosing.budget, "samples": choice.samples, "epsilon": choice.epsilon}


def _judged(
    setting: Setting, trials: Mapping[str, Scenario], runs: Runs, workers: Workers
) -> list[dict[str, Any]]:
    return [
        {"strategy": name}
        | setting.outcome(
            simulation.simulate(setting.line, trial, runs.runs, setting.days(), workers)
        )
        for name, trial in trials.items()
    ]


def _verdict(chosen: dict[str, Any], strategies: list[dict[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in chosen.items() if name != "curve"} | {
        "strategies": strategies
    }
