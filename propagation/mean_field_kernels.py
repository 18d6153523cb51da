"""The compiled part of the mean-field method.

A record is one pair on one day: the day, the chance that a fully infectious person passes it on,
and two numbers that each of the two tells the other, computed as if that other did not exist:

- escape: the chance that they have not infected the other by the end of that day;
- surprise: how much likelier their evidence would be, were they infected that day at the latest.

Rounds read one copy of these and write the other, so threads cannot change the result. Arrays over
days have one more entry, for never being infected.
"""

from typing import Any

import numpy as np

from contact_graph.arrays import DAY, Array, Floats, People, Times
from contact_graph.jit import kernel, prefetch

DAY_OF, CHANCE, MESSAGES = range(3)
COLUMNS = MESSAGES + 8
_TINY = 1e-9


@kernel
def pair_days(
    a: People,
    b: People,
    start: Times,
    end: Times,
    weight: Array,
    origin: int,
    rate: float,
    one: People,
    other: People,
    records: Array,
) -> int:
    """Add sorted episodes up into records. Returns how many there are."""
    last = -1
    for i in range(len(a)):
        for day in range((start[i] - origin) // DAY, (end[i] - 1 - origin) // DAY + 1):
            if last < 0 or one[last] != a[i] or other[last] != b[i] or records[last, DAY_OF] != day:
                last += 1
                one[last], other[last], records[last, DAY_OF], records[last, CHANCE] = (
                    a[i],
                    b[i],
                    day,
                    0,
                )
                for column in range(MESSAGES, COLUMNS):
                    records[last, column] = 1
            seconds = min(end[i], origin + (day + 1) * DAY) - max(start[i], origin + day * DAY)
            records[last, CHANCE] -= (1 - records[last, CHANCE]) * np.expm1(
                -rate * seconds * weight[i]
            )
    return last + 1


@kernel
def update(
    low: int,
    high: int,
    graph: Any,
    records: Array,
    evidence: Array,
    infectious: Floats,
    imported: float,
    parity: int,
    weak: float,
    chance: Floats,
    effects: Floats,
) -> None:
    """One round for some people. If `effects` has room, it receives each pair's effect instead."""
    neighbour, row, size = graph.neighbour, graph.time, infectious.shape[1]
    work = np.empty((12, size))
    before, after, hazard, pull = work[0], work[1], work[2], work[3]
    pair_before, pair_after, spare = work[4], work[5], work[6]
    belief, surprise, cavity, its_surprise, level = work[7], work[8], work[9], work[10], work[11]
    is_strong = np.empty(np.max(graph.first[low + 1 : high + 1] - graph.first[low:high]), np.bool_)
    for person in range(low, high):
        begin, stop = graph.first[person], graph.first[person + 1]
        # `before[t]`: nobody infects them before day t; `after[t]`: nor on that day.
        before[:], after[:], hazard[:], pull[:] = 1.0, 1.0, imported, 0.0
        edge = begin
        while edge < stop:
            heard = MESSAGES + 4 * parity + 2 * (neighbour[edge] > person)
            last, strength = edge, 0.0
            while last < stop and neighbour[last] == neighbour[edge]:
                prefetch(records, row[min(last + 12, len(row) - 1)] * np.int64(COLUMNS) + 4)
                strength += records[row[last], CHANCE] * (
                    abs(records[row[last], heard + 1] - 1) + 0.1
                )
                last += 1
            is_strong[edge - begin] = strength + 1 - records[row[last - 1], heard] >= weak
            if is_strong[edge - begin]:
                _factors(
                    records, row, edge, last, heard, infectious, pair_before, pair_after, spare
                )
                _multiply(before, after, pair_before, pair_after)
            else:
                escaped = 1.0
                for each in range(edge, last):
                    record = row[each]
                    day = int(records[record, DAY_OF])
                    hazard[day] += escaped - records[record, heard]
                    pull[day] += records[record, CHANCE] * (records[record, heard + 1] - 1)
                    escaped = records[record, heard]
            edge = last
        _add_weak(hazard, pull, infectious, evidence[person], before, after)
        pair_before[:], pair_after[:] = 1.0, 1.0
        _beliefs(before, after, pair_before, pair_after, belief, surprise)
        chance[person] = 1 - belief[size - 1]
        for day in range(size - 1):
            level[day] = 0.0
            for t in range(day):
                level[day] += belief[t] * infectious[day, t]
        edge = begin
        while edge < stop:
            side = 2 * (neighbour[edge] > person)
            heard, told = MESSAGES + 4 * parity + side, MESSAGES + 4 * (1 - parity) + 2 - side
            last = edge + 1
            while last < stop and neighbour[last] == neighbour[edge]:
                last += 1
            if not is_strong[edge - begin]:
                escaped = 1.0
                for each in range(edge, last):
                    day = int(records[row[each], DAY_OF])
                    escaped *= 1 - records[row[each], CHANCE] * level[day]
                    records[row[each], told], records[row[each], told + 1] = escaped, surprise[day]
            else:
                _factors(
                    records, row, edge, last, heard, infectious, pair_before, pair_after, spare
                )
                _beliefs(before, after, pair_before, pair_after, cavity, its_surprise)
                if len(effects):
                    effects[edge - begin] = cavity[size - 1] - belief[size - 1]
                else:
                    _tell(records, row, edge, last, told, infectious, cavity, its_surprise)
            # Around short loops, undamped messages swing between blaming everyone and nobody.
            earlier = MESSAGES + 4 * parity + 2 - side
            for record in row[edge : edge if len(effects) else last]:
                records[record, told] = (records[record, told] + records[record, earlier]) / 2
                records[record, told + 1] = np.sqrt(
                    records[record, told + 1] * records[record, earlier + 1]
                )
            edge = last


@kernel
def _factors(
    records: Array,
    row: Array,
    edge: int,
    last: int,
    heard: int,
    infectious: Floats,
    before: Floats,
    after: Floats,
    spared: Floats,
) -> None:
    """One neighbour's factors: they do not infect this person, who may go on to infect them."""
    before[:], spared[:], escaped = 1.0, 1.0, 1.0
    for each in range(edge, last):
        record = row[each]
        day, passes, gain = (
            int(records[record, DAY_OF]),
            records[record, CHANCE],
            records[record, heard + 1] - 1,
        )
        drop, escaped = escaped - records[record, heard], records[record, heard]
        for t in range(len(before)):
            passed = spared[t] * passes * infectious[day, t]
            spared[t] -= passed
            before[t] += passed * gain - (drop if t > day else 0.0)
    for t in range(len(before)):
        after[t] = before[t] = max(before[t], _TINY)
    escaped = 1.0
    for each in range(edge, last):
        day = int(records[row[each], DAY_OF])
        after[day] = max(before[day] - (escaped - records[row[each], heard]), _TINY)
        escaped = records[row[each], heard]


@kernel
def _multiply(before: Floats, after: Floats, by_before: Floats, by_after: Floats) -> None:
    total = 0.0
    for t in range(len(before)):
        before[t] *= by_before[t]
        after[t] *= by_after[t]
        total += before[t]
    if not 1e-100 < total < 1e100:  # Only ratios matter.
        for t in range(len(before)):
            before[t], after[t] = before[t] / total, after[t] / total


@kernel
def _add_weak(
    hazard: Floats, pull: Floats, infectious: Floats, evidence: Array, before: Floats, after: Floats
) -> None:
    """Multiply in the weak pairs, infection from outside, and the person's own evidence."""
    so_far = 0.0
    for t in range(len(before)):
        onward = 0.0
        for day in range(t + 1, len(infectious)):
            onward += pull[day] * infectious[day, t]
        factor = evidence[t] * np.exp(min(max(onward - so_far, -200.0), 200.0))
        before[t] *= factor
        after[t] *= factor * np.exp(-hazard[t])
        so_far += hazard[t]
    after[len(after) - 1] = 0.0


@kernel
def _beliefs(
    before: Floats,
    after: Floats,
    but_before: Floats,
    but_after: Floats,
    belief: Floats,
    surprise: Floats,
) -> None:
    """The chance of each day of infection and its surprise, leaving one neighbour's factors out."""
    total = 1e-300
    for t in range(len(before)):
        surprise[t] = before[t] / but_before[t]
        belief[t] = max(surprise[t] - after[t] / but_after[t], 0.0)
    for t in range(len(before)):
        surprise[t] += total
        total += belief[t]
    scale = 1 / total
    for t in range(len(before)):
        belief[t] *= scale
        surprise[t] = min(surprise[t] * scale, 1e9)


@kernel
def _tell(
    records: Array,
    row: Array,
    edge: int,
    last: int,
    told: int,
    infectious: Floats,
    belief: Floats,
    surprise: Floats,
) -> None:
    escaped = 1.0
    for each in range(edge, last):
        record = row[each]
        day = int(records[record, DAY_OF])
        for t in range(day):
            passed = belief[t] * records[record, CHANCE] * infectious[day, t]
            belief[t] -= passed
            escaped -= passed
        records[record, told], records[record, told + 1] = escaped, surprise[day]
