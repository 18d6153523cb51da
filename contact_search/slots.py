"""Episodes as fixed slots of time, for formats that need them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from contact_graph.arrays import Episodes, Times, run_starts, take
from contact_graph.pairs import expand


def covered_slots(episodes: Episodes, origin: int, slot: int) -> tuple[Times, Times]:
    """The slots at least half covered by a pair's episodes: (a row of the pair, slot number)."""
    start, end = episodes.start - origin, episodes.end - origin
    row, number = expand(start // slot, (end - 1) // slot - start // slot + 1)
    if not len(row):
        return row, number
    cover = np.minimum(end[row], (number + 1) * slot) - np.maximum(start[row], number * slot)
    first = np.flatnonzero(run_starts(episodes.a[row], episodes.b[row], number))
    first = first[2 * np.add.reduceat(cover, first) >= slot]
    return row[first], number[first]


def whole_pairs(episodes: Episodes, pairs: int) -> Iterator[Episodes]:
    """The episodes in parts of so many pairs."""
    cuts = np.flatnonzero(run_starts(episodes.a, episodes.b))[pairs::pairs].tolist()
    return (take(episodes, slice(*ends)) for ends in pairwise([0, *cuts, len(episodes.a)]))
