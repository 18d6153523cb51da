"""Describing the contact table."""

from typing import Any

import numpy as np
import pyarrow as pa

from contact_graph.arrays import NEVER, Array, run_starts
from contact_graph.components import components
from stcli.analysis.population import Population
from stcli.analysis.window import Window, load_episodes
from stcli.api.command import command
from stcli.api.result import Result
from stcli.machine import Machine
from stcli.options.common import Common
from stcli.store.folder import Store
from stcli.units import show_time


@command
def summarize_contacts(*, common: Common) -> Result:
    """Describe the contact table. The result's table has each person's degree and component."""
    store = Store(common.root)
    people, stamp = Population.of(store), store.stamp("episodes")
    episodes = load_episodes(store, Window(-NEVER, NEVER), Machine.of(common).workers())
    first = run_starts(episodes.a, episodes.b)
    a, b, rows = episodes.a[first], episodes.b[first], people.in_order()
    degree = (np.bincount(a, minlength=len(people)) + np.bincount(b, minlength=len(people)))[rows]
    _, component, sizes = np.unique(
        components(a, b, len(people))[rows], return_inverse=True, return_counts=True
    )
    summary = {
        "people": len(rows),
        "pairs": len(a),
        "episodes": len(episodes.a),
        "start": show_time(stamp["start"]) if len(a) else None,
        "end": show_time(stamp["end"]) if len(a) else None,
        "duration_s": spread(episodes.end - episodes.start),
        "degree": spread(degree),
        "components": len(sizes),
        "largest_component": int(sizes.max(initial=0)),
        "settings": stamp["settings"],
    }
    table = pa.table(
        {"person": people.names.take(rows), "degree": degree, "component": component + 1}
    )
    return Result(summary, {"people": table})


def spread(values: Array) -> dict[str, Any] | None:
    if not len(values):
        return None
    low, median, high, top = np.quantile(values, [0, 0.5, 0.9, 1], method="inverted_cdf").tolist()
    return {"min": low, "median": median, "mean": float(values.mean()), "p90": high, "max": top}
