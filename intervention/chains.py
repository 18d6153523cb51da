"""Chooses checkpoints by the chains of infection that they would break.

The paper's cover counts a path as stopped if a checkpoint is where it was passed on, whether or not
any case sets it off. Here the chains come from simulated outbreaks, a checkpoint also counts if an
infectious person passes it earlier, and the outbreaks are simulated again after every few choices,
so that infections which find another way show up.
"""

import math
from dataclasses import replace

import numpy as np

from contact_graph.arrays import Array
from contact_graph.pool import Workers, blocks
from intervention import kernels
from intervention.cover import Sets, greedy_cover, join
from intervention.reverse import by_visits
from intervention.simulation import Scenario, outbreaks
from intervention.timeline import Timeline

_ROUNDS = 12
# A round simulates about this many infections, within these bounds on its runs.
_INFECTIONS, _RUNS = 150_000, (8, 512)


def choose_checkpoints(line: Timeline, scenario: Scenario, budget: int, workers: Workers) -> Array:
    candidates = by_visits(line, by_place=True)
    chosen, budget, runs = candidates[:0], min(budget, len(candidates)), _RUNS[0]
    step = math.ceil(budget / _ROUNDS)
    while len(chosen) < budget:
        trial = replace(scenario, stream=scenario.stream + len(chosen)).screening(chosen)
        sets = join(workers.map(_chains, blocks(runs, 4), line, trial, label="Breaking chains"))
        enough = int(np.clip(runs * _INFECTIONS / max(1, sets.total), *_RUNS))
        if enough > 2 * runs:  # Outbreaks have become small, so more of them are cheap.
            runs = enough
            continue
        rest = candidates[~np.isin(candidates, chosen)]
        chosen = np.append(chosen, greedy_cover(sets, rest, min(step, budget - len(chosen)))[0])
        runs = enough
    return chosen


def _chains(runs: slice, line: Timeline, scenario: Scenario) -> Sets:
    parts = []
    for outbreak in outbreaks(line, scenario, runs):
        people = np.flatnonzero(outbreak.through >= 0).astype(np.int32)
        first = np.zeros(len(people) + 1, np.int64)
        parts.append(Sets(first, kernels.blockers(line, outbreak, people, first)))
    return join(parts)
