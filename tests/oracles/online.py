"""The online form without timers: at every moment at which anything could expire, all is checked.

A message is (minus value, hops, time, source, value reported), so that the best sorts first.
"""

from collections import defaultdict


class Online:
    def __init__(self, rate, buffer, score_ttl, contact_ttl, coefficient, interval):
        self.rate, self.buffer, self.coefficient, self.interval = (
            rate,
            buffer,
            coefficient,
            interval,
        )
        self.score_life, self.contact_life = score_ttl + 1, contact_ttl
        self.now, self.mail, self.endings = -(10**18), [], set()
        # By (person, neighbour): the contact time, and (threshold, time of the score that set it).
        self.met, self.thresholds = {}, {}
        self.best, self.caches = {}, defaultdict(dict)

    def exposures(self):
        return {person: -message[0] for person, message in self.best.items()}

    def contact(self, one, other, time):
        if time + self.contact_life > self.now and time > self.met.get((one, other), -(10**18)):
            self.endings.add(time + self.contact_life)
            for link in ((one, other), (other, one)):
                self.met[link] = time
                self.offer(link)
            self.deliver()

    def score(self, person, value, time):
        if value and time + self.score_life > self.now:
            self.endings.add(time + self.score_life)
            self.mail.append(((-value, 0, time, person, value), person, person))
            self.deliver()

    def advance(self, now):
        for moment in sorted(each for each in self.endings if self.now < each <= now):
            self.expire(moment)
        self.now = max(self.now, now)

    def expire(self, now):
        oldest = now - self.score_life
        self.met = {link: time for link, time in self.met.items() if time + self.contact_life > now}
        for person, cache in self.caches.items():
            self.caches[person] = cache = {k: m for k, m in cache.items() if m[2] > oldest}
            if person in self.best and self.best[person][2] <= oldest:
                del self.best[person]
                self.best |= {person: min(cache.values())} if cache else {}
        for link, (_, since) in list(self.thresholds.items()):
            if link not in self.met or since <= oldest:
                del self.thresholds[link]
                if link in self.met:
                    self.offer(link)
        self.deliver()

    def offer(self, link):
        if link[0] in self.best:
            held = [self.best[link[0]], *sorted(self.caches[link[0]].values())]
            for message in [m for m in held if m[2] <= self.met[link] + self.buffer][:1]:
                self.send(message, link)

    def send(self, message, link):
        _, hops, time, source, reported = message
        value, (threshold, _) = (
            reported * self.rate ** (hops + 1),
            self.thresholds.get(link, (0, 0)),
        )
        if value > threshold:
            self.mail.append(((-value, hops + 1, time, source, reported), link[1], link[0]))
            if value * self.coefficient > threshold:
                self.thresholds[link] = value * self.coefficient, time

    def deliver(self):
        while self.mail:
            self.mail.sort()
            message, person, sender = self.mail.pop(0)
            cache, time = self.caches[person], message[2]
            cached = cache.get(time // self.interval)
            if not cached or (message[0], -time) < (cached[0], -cached[2]):
                cache[time // self.interval] = message
            elif time >= cached[2]:
                continue
            if person not in self.best or message[0] < self.best[person][0]:
                self.best[person] = message
            for link, met in self.met.items():
                if link[0] == person and link[1] != sender and time <= met + self.buffer:
                    self.send(message, link)
