import math
from collections import defaultdict
from itertools import combinations, pairwise

DAY = 86_400


def merge(pieces, gap):
    episodes = []
    for a, b, start, end in sorted((*sorted(p[:2]), *p[2:]) for p in pieces if p[0] != p[1]):
        if episodes and episodes[-1][:2] == (a, b) and start - episodes[-1][3] <= gap:
            episodes[-1] = (a, b, episodes[-1][2], max(end, episodes[-1][3]))
        else:
            episodes.append((a, b, start, end))
    return episodes


def haversine(first, second):
    lat1, lon1, lat2, lon2 = map(math.radians, (*first, *second))
    h = math.sin((lat2 - lat1) / 2) ** 2
    h += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6_371_008.8 * math.asin(math.sqrt(min(1, h)))


def overlaps(stays, together):
    """The naive search: every stay against every other."""
    return [
        (p[0], q[0], max(p[2], q[2]), min(p[3], q[3]))
        for p, q in combinations(stays, 2)
        if max(p[2], q[2]) < min(p[3], q[3]) and together(p[1], q[1])
    ]


def location_contacts(fixes, radius, max_gap, gap, distance=haversine):
    tracks = defaultdict(dict)
    for person, time, *position in sorted(fixes, reverse=True):
        tracks[person][time] = position
    holds = [
        (person, track[time], time, min(following, time + max_gap))
        for person, track in tracks.items()
        for time, following in pairwise(sorted(track))
    ]
    return merge(overlaps(holds, lambda p, q: distance(p, q) <= radius), gap)


def visit_contacts(visits, gap):
    return merge(overlaps(visits, lambda p, q: p == q), gap)


def cumulative(episodes, needed, step):
    """Try every day that starts on a multiple of `step`, or one second off it."""
    kept = []
    for episode in episodes:
        own = [other[2:] for other in episodes if other[:2] == episode[:2]]
        grid = range(episode[2] - DAY, episode[3] + 1, step)
        days = [w + d for w in grid for d in (-1, 0, 1) if episode[2] - DAY < w + d < episode[3]]
        if any(sum(max(0, min(e, w + DAY) - max(s, w)) for s, e in own) >= needed for w in days):
            kept.append(episode)
    return kept
