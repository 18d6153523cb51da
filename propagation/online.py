"""The thesis's online form: an actor per person, with expiring contacts and scores.

All timers run on event time. Each event's messages are delivered, highest first, before the next.
"""

import heapq
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from contact_graph.arrays import NEVER
from propagation.exposures import Crossing

Name = str


@dataclass(frozen=True)
class Liveness:
    score_ttl: int
    contact_ttl: int
    send_coefficient: float
    cache_interval: int


class Message(NamedTuple):
    """Messages sort from best to worst."""

    minus_value: float
    hops: int
    time: int
    source: Name
    reported: float


class Link:
    """One side of a contact. Its threshold lasts as long as the score, of `since`, that set it."""

    __slots__ = ("since", "threshold", "time")

    def __init__(self, time: int) -> None:
        self.time, self.threshold, self.since = time, 0.0, 0


class Actor:
    __slots__ = ("cache", "links", "score", "timer")

    def __init__(self) -> None:
        self.links: dict[Name, Link] = {}
        # The best message of each interval of time, for contacts that arrive late.
        self.cache: dict[int, Message] = {}
        self.score: Message | None = None
        # When its timer is due next.
        self.timer = NEVER


# Someone to whom a message was news, and its sender.
Relay = tuple[Name, Actor, Name]


class System:
    def __init__(self, crossing: Crossing, liveness: Liveness) -> None:
        self.crossing, self.liveness = crossing, liveness
        self.actors: dict[Name, Actor] = {}
        self.now, self.messages = -NEVER, 0
        # Those whose score may have changed. The owner empties it.
        self.touched: dict[Name, None] = {}
        self._timers: list[tuple[int, Name]] = []
        # The recipients and senders of each message on its way, and those messages as a heap.
        self._mail: dict[Message, list[tuple[Name, Name]]] = {}
        self._queue: list[Message] = []

    def contact(self, one: Name, other: Name, time: int) -> None:
        if time + self.liveness.contact_ttl <= self.now:
            return
        for person, neighbour in ((one, other), (other, one)):
            actor = self._actor(person)
            if (link := actor.links.get(neighbour)) is None:
                link = actor.links[neighbour] = Link(time)
                self._wake(person, actor, time + self.liveness.contact_ttl)
            elif time <= link.time:
                return
            link.time = time
            self._offer(person, actor, neighbour, link)
        self._deliver()

    def score(self, person: Name, value: float, time: int) -> None:
        if value > 0 and time + self.liveness.score_ttl >= self.now:
            self._post(Message(-value, 0, time, person, value), [(person, person)])
            self._deliver()

    def next_timer(self) -> int:
        return self._timers[0][0] if self._timers else NEVER

    def advance(self, now: int) -> None:
        """Let whatever has run out by `now` expire."""
        self.now = max(self.now, now)
        woken = []
        while self._timers and self._timers[0][0] <= self.now:
            due, person = heapq.heappop(self._timers)
            if (actor := self.actors.get(person)) and actor.timer == due:
                self._expire(person, actor)
                woken.append((person, actor))
        oldest = self.now - self.liveness.score_ttl
        for person, actor in woken:
            for neighbour, link in actor.links.items():
                # The thesis only lowers the threshold here. But what it held back was never sent,
                # and without it the neighbour would fall to 0 beside a live score.
                if link.threshold and link.since < oldest:
                    link.threshold = 0.0
                    self._offer(person, actor, neighbour, link)
        self._deliver()

    def _actor(self, person: Name) -> Actor:
        if (actor := self.actors.get(person)) is None:
            actor = self.actors[person] = Actor()
        return actor

    def _wake(self, person: Name, actor: Actor, due: int) -> None:
        if due < actor.timer:
            actor.timer = due
            heapq.heappush(self._timers, (due, person))

    def _expire(self, person: Name, actor: Actor) -> None:
        score_life, contact_life = self.liveness.score_ttl + 1, self.liveness.contact_ttl
        actor.cache = {k: m for k, m in actor.cache.items() if m.time + score_life > self.now}
        actor.links = {k: e for k, e in actor.links.items() if e.time + contact_life > self.now}
        if actor.score and actor.score.time + score_life <= self.now:
            actor.score, self.touched[person] = min(actor.cache.values(), default=None), None
        links, actor.timer = actor.links.values(), NEVER
        times = [m.time for m in actor.cache.values()] + [e.since for e in links if e.threshold]
        dues = [t + score_life for t in times] + [link.time + contact_life for link in links]
        if dues := [due for due in dues if due > self.now]:
            self._wake(person, actor, min(dues))
        else:
            del self.actors[person]

    def _offer(self, person: Name, actor: Actor, neighbour: Name, link: Link) -> None:
        """Send the current score over a link or, if that is too new for it, the best cached one."""
        message, latest = actor.score, link.time + self.crossing.buffer
        if message and message.time > latest:
            message = min((m for m in actor.cache.values() if m.time <= latest), default=None)
        if message is None or -message.minus_value <= link.threshold:
            return
        if (value := -(crossed := self._crossed(message)).minus_value) > link.threshold:
            self._post(crossed, [(neighbour, person)])
            if (threshold := value * self.liveness.send_coefficient) > link.threshold:
                link.threshold, link.since = threshold, message.time

    def _crossed(self, message: Message) -> Message:
        _, hops, time, source, reported = message
        value = _decayed(reported, self.crossing.rate, hops + 1)
        return Message(-value, hops + 1, time, source, reported)

    def _post(self, message: Message, addresses: list[tuple[Name, Name]]) -> None:
        self.messages += len(addresses) if message.hops else 0
        if message in self._mail:
            self._mail[message] += addresses
        else:
            self._mail[message] = addresses
            heapq.heappush(self._queue, message)

    def _deliver(self) -> None:
        while self._queue:
            message = heapq.heappop(self._queue)
            if news := self._receive(message, self._mail.pop(message)):
                self._relay(self._crossed(message), news)

    def _receive(self, message: Message, addresses: list[tuple[Name, Name]]) -> list[Relay]:
        """Cache a message. Returns those to whom it is better or older than its interval's best."""
        minus_value, time, news = message.minus_value, message.time, []
        interval, due = time // self.liveness.cache_interval, time + self.liveness.score_ttl + 1
        for person, sender in addresses:
            actor = self.actors.get(person) or self._actor(person)
            if (cached := actor.cache.get(interval)) is message:
                continue
            if due < actor.timer:
                self._wake(person, actor, due)
            # Among equals the newest stays, since it lasts longest.
            if cached is None or (minus_value, -time) < (cached.minus_value, -cached.time):
                actor.cache[interval] = message
            elif time >= cached.time:
                continue
            if actor.score is None or minus_value < actor.score.minus_value:
                actor.score, self.touched[person] = message, None
            news.append((person, actor, sender))
        return news

    def _relay(self, crossed: Message, news: list[Relay]) -> None:
        value, time, addresses = -crossed.minus_value, crossed.time, []
        earliest, threshold = time - self.crossing.buffer, value * self.liveness.send_coefficient
        for person, actor, sender in news:
            for neighbour, link in actor.links.items():
                if link.threshold < value and link.time >= earliest and neighbour != sender:
                    addresses.append((neighbour, person))
                    if threshold > link.threshold:
                        link.threshold, link.since = threshold, time
        if addresses:
            self._post(crossed, addresses)


@lru_cache(1 << 16)
def _decayed(reported: float, rate: float, hops: int) -> float:
    """Rounded as the exact method's values are, which takes far longer than looking it up."""
    value = reported * rate**hops
    return round(value, 15) if value > 1e-3 else value
