"""Outbreaks forward and backward in time. Both toss the same coin for the same overlap."""

import heapq
from typing import Any

import numpy as np

from contact_graph.arrays import NEVER, NOBODY, Array, Mask, People, Times
from contact_graph.jit import kernel

EC50, THRESHOLD, DOSE = range(3)


@kernel
def _overlaps(line: Any, visit: int, since: int, until: int, found: Array) -> int:
    """List the visits whose overlap with `visit` starts from `since` to `until`, inclusive."""
    count, place, start = 0, line.place[visit], line.start[visit]
    other = visit - 1 if since <= start <= until else -1
    while other >= 0 and line.place[other] == place:
        if line.end[other] > start:
            found[count] = other
            count += 1
            other -= 1
        else:
            other = line.longer[other]
    other, last = visit + 1, min(line.end[visit] - 1, until)
    while other < len(line.place) and line.place[other] == place and line.start[other] <= last:
        found[count] = other
        count += line.start[other] >= since
        other += 1
    return count


@kernel
def _infects(line: Any, model: Any, key: int, source: int, target: int) -> bool:
    """The coin is a hash of the run and the two visits, so no order of work can change it."""
    length = min(line.end[source], line.end[target]) - max(line.start[source], line.start[target])
    if model.kind == THRESHOLD:
        return bool(length >= model.scale)
    bits = np.uint64(key) + np.uint64(source << 32 | target) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    coin = ((bits ^ bits >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53
    if model.kind == DOSE:
        return bool(coin < -np.expm1(-length * model.weight[line.place[source]] / model.scale))
    ratio = model.scale / length
    odds = ratio * ratio * ratio if model.slope == 3 else ratio**model.slope  # A power is slow.
    return bool(coin * (1 + odds) < 1)


@kernel
def spread(line: Any, model: Any, course: Any, screened: Mask, key: int, outbreak: Any) -> None:
    """Fill in an outbreak whose first cases have their `infected` and `infectious` times."""
    infected, infectious = outbreak.infected, outbreak.infectious
    found, known = np.empty(len(line.place) + 1, np.int32), infectious < NEVER
    queue = [(infected[person], person) for person in np.flatnonzero(known)]
    heapq.heapify(queue)
    while queue:
        time, person = heapq.heappop(queue)
        if time > infected[person]:
            continue
        if not known[person]:
            infectious[person] = time + course.incubation[person]
        since, isolated = infectious[person], NEVER
        until = since + course.duration[person] - 1
        visits = line.own[line.first[person] : line.first[person + 1]]
        for visit in visits:
            if line.start[visit] >= since and screened[line.place[visit]]:
                isolated = line.start[visit]
                break
        for visit in visits:
            if line.start[visit] >= isolated or line.start[visit] > until:
                break
            if line.end[visit] <= since:
                continue
            for other in found[: _overlaps(line, np.int64(visit), since, until, found)]:
                target, when = line.person[other], max(line.start[visit], line.start[other])
                if (
                    when < infected[target]
                    and not known[target]
                    and _infects(line, model, key, np.int64(visit), np.int64(other))
                ):
                    infected[target], outbreak.through[target] = when, visit
                    heapq.heappush(queue, (when, np.int64(target)))


@kernel
def blockers(line: Any, outbreak: Any, people: People, first: Times) -> Array:
    """For each of `people`, the places where a checkpoint would have broken their chain."""
    places, seen = [np.int32(0)][:0], np.full(line.places, NOBODY, np.int32)
    for k, person in enumerate(people):
        while outbreak.through[person] >= 0:
            passed = outbreak.through[person]
            person = line.person[passed]
            for visit in line.own[line.first[person] : line.first[person + 1]]:
                in_time = outbreak.infectious[person] <= line.start[visit] <= line.start[passed]
                if in_time and seen[line.place[visit]] != k:
                    seen[line.place[visit]] = k
                    places.append(line.place[visit])
        first[k + 1] = len(places)
    return np.array(places)


@kernel
def trace_back(
    line: Any,
    model: Any,
    incubation: int,
    screened: Mask,
    by_place: bool,
    keys: Times,
    targets: People,
    first: Times,
) -> Array:
    """For each target, the people who would infect them if infectious from the start.

    With `by_place`, it lists the places on those paths instead.
    """
    members, found = [np.int32(0)][:0], np.empty(len(line.place) + 1, np.int32)
    people = len(line.first) - 1
    listed, begun = np.full(max(people, line.places), NOBODY), np.full(people, NOBODY)
    # Ways of being infected after this time have been followed already.
    followed = np.empty(people, np.int64)
    for k, target in enumerate(targets):
        if not by_place:
            listed[target] = k
            members.append(target)
        # Each entry asks who infects a person from one time to another. The latest goes first.
        queue = [(-NEVER, -NEVER, np.int64(target))]
        while queue:
            minus_until, since, person = heapq.heappop(queue)
            until = min(-minus_until, followed[person] - 1) if begun[person] == k else -minus_until
            if until < since:
                continue
            begun[person], followed[person] = k, since
            for visit in line.own[line.first[person] : line.first[person + 1]]:
                if line.start[visit] > until:
                    break
                for other in found[: _overlaps(line, np.int64(visit), since, until, found)]:
                    if not _infects(line, model, keys[k], np.int64(other), np.int64(visit)):
                        continue
                    source, when = line.person[other], max(line.start[visit], line.start[other])
                    stopped = _last_screening(line, screened, source, line.start[other])
                    member = line.place[other] if by_place else source
                    if stopped == -NEVER and listed[member] != k:
                        listed[member] = k
                        members.append(member)
                    if when - incubation >= line.start[line.own[line.first[source]]]:
                        heapq.heappush(
                            queue, (incubation - when, stopped + 1 - incubation, np.int64(source))
                        )
        first[k + 1] = len(members)
    return np.array(members)


@kernel
def _last_screening(line: Any, screened: Mask, person: int, time: int) -> int:
    """A person who is infectious by this time is isolated by `time`."""
    last = -NEVER
    if len(screened):
        for visit in line.own[line.first[person] : line.first[person + 1]]:
            if line.start[visit] <= time and screened[line.place[visit]]:
                last = line.start[visit]
    return last
