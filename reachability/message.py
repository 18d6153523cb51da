"""Message reachability: how far each person's highest score travels under the send tolerance."""

from typing import NamedTuple

import numpy as np

from contact_graph.arrays import Array, Floats, People, Scores, Times
from contact_graph.csr import Graph, pack_times
from contact_graph.jit import kernel
from contact_graph.pool import Workers, blocks
from contact_graph.scores import highest_scores


class Senders(NamedTuple):
    """Per person: the highest score, the earliest contact it crosses, and the least passed on."""

    value: Floats
    needs: Array
    threshold: Floats
    rate: float


class MessageReach(NamedTuple):
    """`reach` and `influence` have a row per source; `sources` has one per person."""

    reach: Array
    influence: Array
    sources: Array


def senders(scores: Scores, size: int, rate: float, buffer: int, tolerance: float) -> Senders:
    value, time = highest_scores(scores, size)
    # The margin lets values that are equal on paper count as equal.
    return Senders(value, pack_times(time - buffer), tolerance * value * (1 - 1e-12), rate)


def message_reach(
    graph: Graph, sending: Senders, origins: People, workers: Workers
) -> MessageReach:
    """Search from each of `origins`."""
    reach, influence = np.zeros((2, len(origins)), np.int64)
    sources = np.zeros(graph.size, np.int64)
    parts = blocks(len(origins), max(16, len(origins) // (32 * workers.count)))
    tasks = [origins[part] for part in parts]
    results = workers.map(search, tasks, graph, sending, label="Message reachability")
    for part, found in zip(parts, results, strict=True):
        reach[part], influence[part] = found.reach, found.influence
        sources += found.sources
    return MessageReach(reach, influence, sources)


def search(origins: People, graph: Graph, sending: Senders) -> MessageReach:
    """One task of `message_reach`."""
    return _search_watching(origins, graph, sending, 0)[0]


def _search_watching(
    origins: People, graph: Graph, sending: Senders, watched: int
) -> tuple[MessageReach, People]:
    """Also returns the origins that get to `watched`."""
    hit, (reach, influence) = np.zeros(len(origins), bool), np.zeros((2, len(origins)), np.int64)
    sources, seen, queue = np.zeros((3, graph.size + 1), np.int32)
    _search(origins, *graph, *sending, reach, influence, sources, seen, queue, watched, hit)
    return MessageReach(reach, influence, sources[:-1]), origins[hit & (origins != watched)]


def estimated_reach(sending: Senders, scored: People, tolerance: float) -> Floats:
    """The ShareTrace paper's estimate, which has no bound at a tolerance of 0 or a rate of 1."""
    estimate, positive = np.zeros(len(sending.value)), sending.value > 0
    if positive.any():
        headroom = sending.value[positive] / sending.value[scored].mean()
        with np.errstate(divide="ignore", invalid="ignore"):
            hops = np.log(headroom / tolerance) / np.log(1 / sending.rate)
        estimate[positive] = np.fmax(hops, 0)
    return estimate


def who_reaches(graph: Graph, sending: Senders, person: int, workers: Workers) -> Array:
    """Everyone whose message reaches `person`."""
    origins = np.flatnonzero(sending.value > 0).astype(np.int32)
    tasks = [origins[part] for part in blocks(len(origins), 4096)]
    results = workers.map(_search_watching, tasks, graph, sending, person)
    return np.concatenate([origins[:0], *(reaching for _, reaching in results)])


@kernel
def _search(
    origins: People,
    first: Times,
    neighbour: People,
    contact_time: Array,
    value: Floats,
    needs: Array,
    threshold: Floats,
    rate: float,
    reach: Times,
    influence: Times,
    sources: Array,
    seen: Array,
    queue: People,
    watched: int,
    hit: Array,
) -> None:
    """Breadth-first search from each origin. `hit` notes whether it got to `watched`."""
    for k, origin in enumerate(origins):
        carried, earliest, mark = value[origin], needs[origin], k + 1
        if carried <= 0:
            continue
        seen[origin], queue[0] = mark, origin
        head, tail = 0, 1
        while head < tail:
            level_end = tail
            for person in queue[head:level_end]:
                if carried < threshold[person]:
                    continue
                for edge in range(first[person], first[person + 1]):
                    # Free of branches, since whether a contact is news cannot be predicted.
                    other = neighbour[edge]
                    new = (contact_time[edge] >= earliest) & (seen[other] != mark)
                    seen[other] = mark if new else seen[other]
                    queue[tail] = other
                    tail += new
            reach[k] += tail > level_end
            head, carried = level_end, carried * rate
        influence[k], hit[k] = tail - 1, seen[watched] == mark
        for person in queue[1:tail]:
            sources[person] += 1
