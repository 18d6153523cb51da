import math
from collections import defaultdict


def cut(episodes, start, end):
    return [(a, b, max(s, start), min(e, end)) for a, b, s, e in episodes if s < end and e > start]


def contact_times(episodes):
    times = defaultdict(dict)
    for a, b, _, end in episodes:
        times[a][b] = times[b][a] = max(end, times[a].get(b, end))
    return times


def distances(times, source, crosses):
    hops, frontier = {source: 0}, [source]
    for person in frontier:
        for other, met in times[person].items():
            if other not in hops and crosses(person, hops[person], met):
                hops[other] = hops[person] + 1
                frontier.append(other)
    return hops


def offers(episodes, scores, rate, buffer):
    """For each person, every (value, source, hops, time) that can reach them."""
    times, found = contact_times(episodes), defaultdict(list)
    for source, value, time in scores:
        reached = distances(times, source, lambda _, __, met, time=time: time <= met + buffer)
        for person, hops in reached.items():
            found[person].append((value * rate**hops, source, hops, time))
    return found


def highest(scores):
    best = {}
    for person, value, time in scores:
        best[person] = max(best.get(person, (0, -math.inf)), (value, time))
    return best


def message_sets(episodes, scores, people, rate, buffer, tolerance):
    """For each person, the hops to everyone else whom their highest score reaches."""
    times, best, sets = contact_times(episodes), highest(scores), {}
    for source in people:
        value, time = best.get(source, (0, 0))

        def crosses(person, hops, met, value=value, time=time):
            enough = rate**hops * value >= tolerance * best.get(person, (0,))[0] - 1e-13
            return value > 0 and enough and time <= met + buffer

        sets[source] = {p: h for p, h in distances(times, source, crosses).items() if p != source}
    return sets


def arrivals(episodes, source, since, latency, hops):
    """The earliest arrival at each person over all paths of exactly 1, 2, … `hops` hops."""
    ready, found = {source: since}, []
    for _ in range(hops):
        reached = {}
        for a, b, start, end in episodes:
            for giver, taker in ((a, b), (b, a)):
                if giver in ready and max(start, ready[giver]) < end:
                    reached[taker] = min(reached.get(taker, math.inf), max(start, ready[giver]))
        found.append(reached)
        ready = {person: time + latency for person, time in reached.items()}
    return found


def temporal_sets(episodes, people, latency):
    return {
        source: set().union(*arrivals(episodes, source, -math.inf, latency, len(people))) - {source}
        for source in people
    }
