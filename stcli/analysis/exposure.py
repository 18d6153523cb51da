"""Propagates a study's scores, and stores the exposures."""

from typing import Any

import numpy as np
import pyarrow as pa

from contact_graph.arrays import NOBODY, sort_order, take
from contact_graph.pool import Workers
from propagation.exact import propagate_exact
from propagation.exposures import Crossing, Exposures
from propagation.partition import partition
from stcli.analysis.population import Population
from stcli.analysis.study import Study, stamp
from stcli.columns import name_column, time_column
from stcli.machine import Machine
from stcli.options.risk import Actors, Method, Transmission
from stcli.store.tables import arrange
from stcli.store.transaction import Transaction

# Below this, a second actor costs more than it saves.
_PAIRS_PER_ACTOR = 200_000


def compute_exposures(
    store: Transaction,
    study: Study,
    method: Method,
    transmission: Transmission,
    actors: Actors,
    machine: Machine,
    workers: Workers,
) -> tuple[dict[str, Any], pa.Table]:
    pairs = study.pairs().held(machine.workers())
    count = sum(len(chunk.a) for chunk in pairs())
    study.window.warn_if_empty(store, count)
    wanted = actors.actors or min(workers.count, 1 + count // _PAIRS_PER_ACTOR)
    network = partition(pairs, len(study.people), wanted, actors.partition)
    crossing = Crossing(transmission.transmission_rate, transmission.time_buffer)
    exposures, traffic = propagate_exact(network, study.scores, crossing, workers)
    table = exposure_table(exposures, study.people)
    summary = (
        study.window.summary()
        | study.counts
        | {
            "method": method.method,
            "people": len(table),
            "pairs": count,
            "people_raised": int(np.count_nonzero(exposures.value > exposures.own)),
            "messages": traffic.sent,
            "messages_between_actors": traffic.crossed,
            "actors": network.actors,
            "partition": actors.partition,
            "settings": transmission.settings(),
        }
    )
    store.put("exposures", table, stamp(store, study.window, scored=True, summary=summary))
    return summary, table


def exposure_table(exposures: Exposures, people: Population) -> pa.Table:
    rows = people.in_order()
    # The bits of a float that is not negative sort as the float does.
    rows = rows[sort_order(-exposures.value[rows].view(np.int64))]
    found = take(exposures, rows)
    sourceless = found.source == NOBODY
    columns = {
        "person": people.names.take(rows),
        "exposure": found.value,
        "own_score": found.own,
        "source": name_column(people.names, found.source),
        "hops": pa.array(found.hops, mask=sourceless),
        "score_at": time_column(found.time, sourceless),
    }
    return arrange("exposures", columns)
