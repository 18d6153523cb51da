"""Finds given pairs among sorted episodes."""

import numpy as np

from contact_graph.arrays import Array, Episodes, Times


def rows_of(episodes: Episodes, one: Array, other: Array) -> tuple[Times, Times]:
    """The first row of each pair, and the row after its last."""
    keys = episodes.a.astype(np.int64) << 32 | episodes.b
    wanted = np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)
    return np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")


def expand(first: Array, count: Array) -> tuple[Times, Times]:
    """For ranges of `count` numbers from `first`: each number's range, and the number."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first - np.cumsum(count) + count)[owner]


def time_together(episodes: Episodes, one: Array, other: Array) -> tuple[Times, Times]:
    """For pairs that met: when their last episode ended, and their seconds together."""
    first, after = rows_of(episodes, one, other)
    pair, rows = expand(first, after - first)
    seconds = np.bincount(pair, episodes.end[rows] - episodes.start[rows], len(first))
    return episodes.end[after - 1], seconds.astype(np.int64)
