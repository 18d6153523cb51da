"""The propagation methods by name: which options each reads, and how each is called."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from contact_graph.arrays import NEVER
from contact_graph.csr import build_graph
from contact_graph.pool import Threads, Workers
from propagation.exact import propagate_exact
from propagation.exposures import Crossing, Exposures, Traffic
from propagation.partition import Network, partition
from propagation.send_tolerance import Tolerance, propagate_send_tolerance
from propagation.synchronous import Rounds, propagate_synchronous
from stcli.analysis.study import Study
from stcli.options.base import Options
from stcli.options.risk import Actors, Asynchronous, Decay, Propagation, Synchronous, Transmission

# Below this, a second actor costs more than it saves.
_PAIRS_PER_ACTOR = 200_000
# The exposures, the traffic, and figures for the summary, among them `pairs`.
Outcome = tuple[Exposures, Traffic, dict[str, Any]]


@dataclass(frozen=True)
class Method:
    run: Callable[[Study, Propagation, Threads, Workers], Outcome]
    groups: tuple[type[Options], ...]


def crossing_of(options: Decay) -> Crossing:
    return Crossing(options.transmission_rate, options.time_buffer)


def _network(
    study: Study, options: Propagation, threads: Threads, workers: Workers
) -> tuple[Network, dict[str, Any]]:
    papers = options.method == "send-tolerance"
    how = options.partition or ("metis" if papers else "hash")
    pairs = study.pairs().held(threads)
    count = sum(len(chunk.a) for chunk in pairs())
    wanted = options.actors or min(workers.count, 1 + count // _PAIRS_PER_ACTOR)
    network = partition(pairs, len(study.people), wanted, how, thorough=papers)
    return network, {"pairs": count, "actors": network.actors, "partition": how}


def _exact(study: Study, options: Propagation, threads: Threads, workers: Workers) -> Outcome:
    network, figures = _network(study, options, threads, workers)
    return *propagate_exact(network, study.scores, crossing_of(options), workers), figures


def tolerance_of(options: Propagation) -> Tolerance:
    stops = options.max_duration, options.early_stop or NEVER, options.timeout
    return Tolerance(options.send_tolerance, options.time_constant, *stops)


def _send_tolerance(
    study: Study, options: Propagation, threads: Threads, workers: Workers
) -> Outcome:
    network, figures = _network(study, options, threads, workers)
    rules = crossing_of(options), tolerance_of(options)
    return *propagate_send_tolerance(network, study.scores, *rules, workers), figures


def rounds_of(options: Synchronous) -> Rounds:
    return Rounds(options.top_k, options.max_iterations, options.tolerance)


def _synchronous(study: Study, options: Propagation, threads: Threads, _: Workers) -> Outcome:
    graph = build_graph(study.pairs().held(threads), len(study.people))
    found = propagate_synchronous(
        graph, study.scores, crossing_of(options), rounds_of(options), threads
    )
    return *found, {"pairs": len(graph.neighbour) // 2}


METHODS = {
    "exact": Method(_exact, (Decay, Actors)),
    "send-tolerance": Method(_send_tolerance, (Transmission, Asynchronous, Actors)),
    "synchronous": Method(_synchronous, (Decay, Synchronous)),
}
