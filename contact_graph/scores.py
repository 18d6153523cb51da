"""Reductions over each person's scores."""

import numpy as np

from contact_graph.arrays import Floats, Mask, People, Scores, Times
from contact_graph.jit import kernel


def highest_scores(scores: Scores, size: int) -> tuple[Floats, Times]:
    """Each person's highest score, or 0, and its time: the newest among equals."""
    value, time = np.zeros(size), np.zeros(size, np.int64)
    _highest(*scores, value, time)
    return value, time


def record_highs(scores: Scores) -> Mask:
    """Mark scores above all older ones of their person. No other can get anywhere these cannot."""
    marks = np.zeros(len(scores.person), bool)
    _record_highs(scores.person, scores.value, marks)
    return marks


@kernel
def _highest(person: People, value: Floats, time: Times, best: Floats, best_time: Times) -> None:
    for i in range(len(person)):
        if value[i] >= best[person[i]]:
            best[person[i]], best_time[person[i]] = value[i], time[i]


@kernel
def _record_highs(person: People, value: Floats, marks: Mask) -> None:
    best = 0.0
    for i in range(len(person)):
        if i and person[i] != person[i - 1]:
            best = 0.0
        marks[i] = value[i] > best
        best = max(best, value[i])
