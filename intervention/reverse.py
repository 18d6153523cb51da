"""The paper's choice by reverse sampling of contact paths: CPT-SS for places, CPT-PS for people."""

import math
from typing import NamedTuple

import numpy as np

from contact_graph.arrays import Array
from contact_graph.pool import Workers
from intervention import kernels
from intervention.cover import Sets, greedy_cover, join
from intervention.simulation import Scenario
from intervention.timeline import Timeline

_BLOCK = 256
_PILOT_BLOCKS = 4
# Bounds on time and on memory. If they bite, the choice reports the epsilon that it did reach.
_MOST_SAMPLES, _MOST_MEMBERS = 2_000_000, 25_000_000


class Choice(NamedTuple):
    chosen: Array
    # The share of the samples that each adds to the cover.
    gains: Array
    samples: int
    epsilon: float


def by_visits(line: Timeline, by_place: bool) -> Array:
    """The places, or the people, that have visits, those with most first."""
    visits = np.bincount(line.place if by_place else line.person)
    return np.argsort(-visits, kind="stable")[: np.count_nonzero(visits)]


def sample_paths(block: int, line: Timeline, scenario: Scenario, by_place: bool) -> Sets:
    random, first = scenario.random(block), np.zeros(_BLOCK + 1, np.int64)
    targets = random.choice(np.flatnonzero(np.diff(line.first)), _BLOCK).astype(np.int32)
    screened = scenario.screened if scenario.screened.any() else scenario.screened[:0]
    rules = scenario.model, scenario.incubation, screened, by_place
    return Sets(
        first, kernels.trace_back(line, *rules, random.integers(2**63, size=_BLOCK), targets, first)
    )


def choose(
    line: Timeline,
    scenario: Scenario,
    budget: int,
    epsilon: float,
    workers: Workers,
    *,
    by_place: bool,
) -> Choice:
    """Sample enough, by the paper's bound, to be within 1 - 1/e - epsilon of the best cover."""

    def sample(first: int, last: int) -> Sets:
        shared = line, scenario, by_place
        return join(workers.map(sample_paths, range(first, last), *shared, label="Sampling paths"))

    candidates = by_visits(line, by_place)
    count, budget = len(candidates), min(budget, len(candidates))
    pilot = sample(0, _PILOT_BLOCKS)
    # The bound needs the share that the best choice covers, which the pilot estimates.
    share = max(greedy_cover(pilot, candidates, budget)[1].sum(), 1) / pilot.total
    choices = math.lgamma(count + 1) - math.lgamma(budget + 1) - math.lgamma(count - budget + 1)
    need = (math.log(2 * count) + choices) / share
    affordable = min(_MOST_SAMPLES, _MOST_MEMBERS * pilot.total / max(1, len(pilot.members)))
    wanted = min((8 + 2 * epsilon) * need / epsilon**2, affordable)
    sets = join([pilot, sample(_PILOT_BLOCKS, math.ceil(wanted / _BLOCK))])
    chosen, gains = greedy_cover(sets, candidates, budget)
    reached = (need + math.sqrt(need**2 + 8 * need * sets.total)) / sets.total
    return Choice(chosen, gains / sets.total, sets.total, reached)
