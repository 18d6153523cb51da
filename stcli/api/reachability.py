"""How far a score or an infection could reach."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from contact_graph.arrays import Array
from contact_graph.pool import Threads
from reachability import message, temporal
from stcli.analysis import reach as searches
from stcli.analysis.population import Population
from stcli.analysis.study import Study, given_scores
from stcli.analysis.window import Window, load_episodes
from stcli.api.command import command, records
from stcli.api.result import Result
from stcli.machine import Machine
from stcli.options.common import Distributed, Period, Seeded
from stcli.options.reading import Parsing
from stcli.options.risk import Latency, Reach, Scoring, Transmission
from stcli.store.folder import Store
from stcli.store.transaction import writing


@command
def reachability(
    *,
    reach: Reach,
    scoring: Scoring,
    latency: Latency,
    seeded: Seeded,
    period: Period,
    transmission: Transmission,
    parsing: Parsing,
    common: Distributed,
) -> Result:
    """Find how many people each person can reach and be reached by, or list them for one."""
    machine = Machine.of(common)
    with (
        writing(common.root) as store,
        machine.distributed(common.cluster, store.scratch) as workers,
    ):
        effort = searches.Effort(reach.sample, seeded.seed, machine.workers(), workers)
        scored = bool(scoring.scores) or store.has("scores")
        kind = reach.kind or ("both" if scored else "temporal")
        reports = None
        inputs: list[dict[str, Any]] = []
        if kind != "temporal" or scoring.scores:
            reports, inputs = given_scores(store, scoring, parsing, machine)
        window = Window.of(store, period, parsing.timezone)
        study = None
        if reports and kind != "temporal":
            study = Study.of(store, reports, window, transmission.score_ttl)
        summary = window.summary() | {"inputs": inputs, "store": str(common.root)}
        summary |= {"message": None, "temporal": None}
        if reach.person:
            people = study.people if study else Population.of(store)
            sets, code = {}, people.find(reach.person)
            if study:
                sets["message"] = _message_sets(study, transmission, code, effort.threads)
            if kind != "message":
                sets["temporal"] = _temporal_sets(
                    store, window, latency, people, code, effort.threads
                )
            return _listing(summary | {"person": reach.person}, sets, people)
        found = {}
        if study:
            found["message"] = searches.message_reachability(store, study, transmission, effort)
        if kind != "message":
            found["temporal"] = searches.temporal_reachability(
                store, window, latency.latency, effort
            )
    summary |= {name: figures | {"widest": _widest(t)} for name, (figures, t) in found.items()}
    return Result(summary, {f"{name}_reachability": table for name, (_, table) in found.items()})


def _widest(table: pa.Table) -> list[dict[str, Any]]:
    size = table["influence_size"].fill_null(-1)
    order = pc.sort_indices(size, [("size", "descending")])[:5]
    return records(table.take(order).drop_columns("sampled"))


def _message_sets(
    study: Study, transmission: Transmission, person: int, threads: Threads
) -> dict[str, Array]:
    graph, sending = searches.message_inputs(study, transmission, threads)
    origin = np.array([person], np.int32)
    reached = message.search(origin[message.search_order(origin, sending)], graph, sending).sources
    sources = message.who_reaches(graph, sending, person, threads)
    return {"influence": np.flatnonzero(reached), "sources": sources}


def _temporal_sets(
    store: Store,
    window: Window,
    latency: Latency,
    people: Population,
    person: int,
    threads: Threads,
) -> dict[str, Array]:
    forward, origin = load_episodes(store, window, threads), np.array([person], np.int32)
    return {
        name: np.flatnonzero(
            temporal.search(origin, temporal.timeline(episodes, len(people), latency.latency))[1]
        )
        for name, episodes in (("influence", forward), ("sources", temporal.reverse(forward)))
    }


def _listing(
    summary: dict[str, Any], sets: dict[str, dict[str, Array]], people: Population
) -> Result:
    parts = []
    for kind, both in sets.items():
        summary[kind] = {}
        for name, codes in both.items():
            ids = people.names.take(codes).sort()
            summary[kind][name] = ids.to_pylist()
            labels = {"kind": pa.repeat(kind, len(ids)), "set": pa.repeat(name, len(ids))}
            parts.append(pa.table(labels | {"person": ids}))
    return Result(summary, {"sets": pa.concat_tables(parts)})
