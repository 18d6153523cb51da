"""Traces from a list of cases, and stores the trace."""

from typing import Any

import numpy as np
import pyarrow as pa

from contact_graph.arrays import Array, Times, sort_order, take
from contact_graph.pairs import time_together
from contact_graph.pool import Threads
from reachability import temporal, tracing
from stcli.analysis.cases import CaseList
from stcli.analysis.population import Population
from stcli.analysis.study import stamp
from stcli.analysis.window import Window, load_episodes
from stcli.columns import name_column, time_column
from stcli.notes import counted, warn
from stcli.options.tracing import Tracing
from stcli.readers.times import through_the_day
from stcli.store.tables import arrange
from stcli.store.transaction import Transaction


def trace_cases(
    store: Transaction,
    people: Population,
    cases: CaseList,
    window: Window,
    options: Tracing,
    latency: int,
    threads: Threads,
) -> tuple[dict[str, Any], pa.Table]:
    episodes = load_episodes(store, window, threads)
    window.warn_if_empty(store, len(episodes.a))
    backward = options.direction == "backward"
    since = _since(store, cases, window, options)
    paths = temporal.reverse(episodes) if backward else episodes
    found = tracing.trace(paths, len(people), cases.person, since, latency, options.levels)
    rows = np.flatnonzero(found.level >= 0)
    found = take(found, rows)
    found = found._replace(time=-found.time if backward else found.time)
    order = sort_order(found.level, np.where(found.level > 0, found.time, 0))
    rows, found = rows[order], take(found, order)
    is_case = found.level == 0
    last, seconds = np.zeros((2, len(rows)), np.int64)
    last[~is_case], seconds[~is_case] = time_together(episodes, rows[~is_case], found.via[~is_case])
    met, latest = tracing.direct_contacts(paths, episodes.end, len(people), cases.person, since)
    cluster = _by_size(found.cluster)
    columns = {
        "person": people.names.take(rows),
        "level": found.level,
        "case_id": people.names.take(found.case),
        "via": name_column(people.names, found.via),
        "exposed_at": time_column(found.time, is_case),
        "cluster": cluster,
        "last_contact_at": time_column(last, is_case),
        "total_minutes": pa.array((seconds / 60).round(2), mask=is_case),
        "cases_met": met[rows],
        "last_case_contact_at": time_column(latest[rows], met[rows] == 0),
    }
    counts = np.bincount(found.level, minlength=options.levels + 1).tolist()
    summary = window.summary() | {
        "cases": counts[0],
        "people_traced": sum(counts[1:]),
        "levels": [{"level": level, "people": n} for level, n in enumerate(counts) if level],
        "clusters": int(cluster.max(initial=0)),
        "largest_cluster": int(np.count_nonzero(cluster == 1)),
        "settings": options.settings() | {"latency_s": latency},
    }
    table = arrange("trace", columns)
    store.put("trace", table, stamp(store, window, summary=summary))
    return summary, table


def _since(store: Transaction, cases: CaseList, window: Window, options: Tracing) -> Times:
    """When each case starts its paths; going backward, in reversed time."""
    first = store.stamp("episodes")["start"]
    if options.direction == "backward":
        since = np.full(len(cases.time), -window.end)
        since[cases.timed] = -through_the_day(cases.time[cases.timed], cases.zone)
        missed = {"dated before": -since < window.start}
    else:
        since = np.where(cases.timed, cases.time - options.lookback, window.start)
        missed = {"dated after": since >= window.end}
        if first is not None and first < window.start:
            missed["already infectious before"] = since < window.start
    for when, rows in missed.items():
        if rows.any():
            warn(
                f"Contacts may be missing: {counted(int(rows.sum()), 'case is', 'cases are')} "
                f"{when} the window, {window}. Check the dates, or see --window and --as-of."
            )
    return since


def _by_size(labels: Array) -> Array:
    """Number clusters from 1, the largest first."""
    _, index, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[index] + 1
