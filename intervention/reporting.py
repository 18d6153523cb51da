"""Outbreaks as a health team sees them: late, and in part."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contact_graph.arrays import DAY, HOUR, NEVER, Array, Episodes, Mask, Scores
from contact_graph.pairs import expand
from intervention import kernels, timeline
from intervention.simulation import Course, Model, Seeds, outbreak

# Gamma distributions, as (mean, shape).
_LATENT, _INFECTIOUS, _DELAY = (3.5 * DAY, 4), (6 * DAY, 4), (2.5 * DAY, 3)
INFECTIOUS_PERIOD = int(_INFECTIOUS[0])
# Infection is tried when an overlap starts, so long episodes are tried piece by piece.
_PIECE = 6 * HOUR


class Observed(NamedTuple):
    cases: Scores
    infected: Mask


@dataclass(frozen=True)
class World:
    line: timeline.Timeline
    model: Model
    seeds: Seeds
    share_reported: float
    end: int

    @classmethod
    def of(
        cls,
        episodes: Episodes,
        weight: Array,
        size: int,
        rate: float,
        seeds: Seeds,
        share_reported: float,
        end: int,
    ) -> "World":
        row, piece = expand(0 * episodes.start, -((episodes.start - episodes.end) // _PIECE))
        start = episodes.start[row] + piece * _PIECE
        pieces = Episodes(
            episodes.a[row], episodes.b[row], start, np.minimum(start + _PIECE, episodes.end[row])
        )
        model = Model(kernels.DOSE, 1 / rate, 0.0, weight[row].astype(float))
        return cls(timeline.from_episodes(pieces, size), model, seeds, share_reported, end)

    def observe(self, random: np.random.Generator) -> Observed:
        size = self.line.size
        latent, infectious, delay = (
            random.gamma(shape, mean / shape, size).astype(np.int64)
            for mean, shape in (_LATENT, _INFECTIOUS, _DELAY)
        )
        nowhere = np.zeros(self.line.places, bool)
        truth = outbreak(
            self.line, self.model, Course(latent, infectious), self.seeds, nowhere, random
        )
        reported = truth.infectious + delay
        known = np.flatnonzero((reported <= self.end) & (random.random(size) < self.share_reported))
        return Observed(
            Scores(known.astype(np.int32), np.ones(len(known)), reported[known]),
            truth.infected < NEVER,
        )
