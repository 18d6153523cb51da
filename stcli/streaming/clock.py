"""Keeps one event with a wrong date from expiring everything."""

import heapq
import time

from contact_graph.arrays import DAY, NEVER
from stcli.streaming.events import Event

_TICK_JUMP = 90 * DAY
_MOST_HELD = 1000


class Gate:
    """Holds an event from far ahead until the next one agrees with it, or the clock gets near."""

    def __init__(self, max_jump: int) -> None:
        self.max_jump = max_jump
        self.held: list[Event] = []
        self.previous: Event | None = None

    def admit(self, event: Event, now: int) -> list[Event]:
        """The events to apply now: none if this one is held."""
        previous, self.previous = self.previous, None
        jump = max(self.max_jump, _TICK_JUMP) if event.type == "tick" else self.max_jump
        # Before the first event there is only the wall clock to go by.
        near = event.time <= (time.time() + DAY if now == -NEVER else now + jump)
        agreed = previous and previous != event and abs(previous.time - event.time) <= self.max_jump
        if not near and not agreed:
            self.previous = event
            self.held = heapq.nsmallest(_MOST_HELD, [*self.held, event], key=lambda each: each.time)
            return []
        if not self.held:
            return [event]
        # Following a held event any further ahead would let a wrong date creep in after all.
        reach = max(now, event.time, previous.time if previous and not near else now)
        due = [each for each in self.held if each.time <= reach]
        self.held = self.held[len(due) :]
        return sorted([*due, event], key=lambda each: each.time)
