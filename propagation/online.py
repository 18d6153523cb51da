"""The thesis's online form: an actor per person, with expiring contacts and scores.

All timers run on event time. Each event's messages are delivered, highest first, before the next.
Events wait in a queue until their outcome is asked for, so that a kernel takes many at once.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from contact_graph.arrays import NEVER, NOBODY
from propagation import online_kernels as kernels
from propagation.exposures import Crossing

Name = str


@dataclass(frozen=True)
class Liveness:
    score_ttl: int
    contact_ttl: int
    send_coefficient: float
    cache_interval: int


class Changes(NamedTuple):
    """A row each time that an exposure came to differ from the one last reported."""

    person: list[Name]
    exposure: list[float]
    source: list[Name | None]
    time: list[int]


class System:
    def __init__(self, crossing: Crossing, liveness: Liveness) -> None:
        self.liveness, self.now, self.messages = liveness, -NEVER, 0
        lives = liveness.score_ttl + 1, liveness.contact_ttl
        caching = float(liveness.send_coefficient), liveness.cache_interval
        self._rules = kernels.Rules(float(crossing.rate), crossing.buffer, *lives, *caching)
        self._codes: dict[Name, int] = {}
        # By code, with None where one is free. There is always a last one, for NOBODY.
        self._names = np.full(1, None)
        self._free: list[int] = []
        self._actors, self._held = np.full(1, kernels.IDLE), kernels.no_holdings()
        self._queue: list[tuple[int, int, int, int, float]] = []
        # The clock before the first event in the queue.
        self._then = self.now

    def contact(self, one: Name, other: Name, time: int) -> None:
        self._queue.append((kernels.CONTACT, self._code(one), self._code(other), time, 0))

    def score(self, person: Name, value: float, time: int) -> None:
        self._queue.append((kernels.SCORE, self._code(person), NOBODY, time, value))

    def advance(self, now: int) -> None:
        """Let whatever has run out by `now` expire."""
        if now > self.now:
            self.now = now
            self._queue.append((kernels.CLOCK, NOBODY, NOBODY, now, 0))

    def assume_reported(self, person: Name, exposure: float) -> None:
        self._queue.append((kernels.SHOWN, self._code(person), NOBODY, 0, exposure))

    def catch_up(self) -> None:
        """Work through the queue, such that `changes` will give only where it all ended."""
        self._run(report=False)

    def changes(self) -> Changes:
        return self._run(report=True)

    def reported(self) -> dict[Name, float]:
        """The exposures above 0, as they were last reported."""
        codes = np.flatnonzero(shown := self._actors["shown"])
        return dict(zip(self._names[codes].tolist(), shown[codes].tolist(), strict=True))

    def __len__(self) -> int:
        """How many people have a live contact or score."""
        return int(np.count_nonzero(self._actors["timer"] < NEVER))

    def let_go(self) -> None:
        """Forget the names of those of whom nothing is left. The queue must be empty."""
        actors = self._actors
        needed = (actors["timer"] < NEVER) | (actors["touched"] > 0)
        needed[actors["source"]] = True
        kernels.mark_sources(self._held, needed)
        for code in np.flatnonzero(~needed & self._names.astype(bool)).tolist():
            del self._codes[self._names[code]]
            self._names[code] = None
            self._free.append(code)

    def _code(self, person: Name) -> int:
        if (code := self._codes.get(person)) is None:
            if not self._free:
                self._grow()
            code = self._codes[person] = self._free.pop()
            self._names[code] = person
        return code

    def _grow(self) -> None:
        size = len(self._names)
        self._names = np.append(self._names, np.full(size, None))
        self._actors = np.append(self._actors, np.full(size, kernels.IDLE))
        self._free += reversed(range(size - 1, 2 * size - 1))

    def _run(self, *, report: bool) -> Changes:
        events, self._queue = np.array(self._queue, kernels.EVENT), []
        state = self._rules, self._actors, self._held
        rows, exposures, sent = kernels.run(events, self._then, report, *state)
        self._then, self.messages = self.now, self.messages + sent
        person, source = self._names[rows[:, :2].T].tolist()
        return Changes(person, exposures.tolist(), source, rows[:, 2].tolist())
