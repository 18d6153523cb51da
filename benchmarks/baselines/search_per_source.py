"""Message reachability by a plain compiled breadth-first search from each source."""

import sys
import time

begun = time.perf_counter()

import duckdb  # noqa: E402
import numba  # noqa: E402
import numpy as np  # noqa: E402


@numba.njit(cache=True)
def search(first, neighbour, met, value, when):
    size = len(value)
    influence, sources = np.zeros(size, np.int64), np.zeros(size, np.int64)
    seen, queue, carried = np.full(size, -1), np.empty(size, np.int64), np.empty(size)
    for source in range(size):
        seen[source], queue[0], carried[source], head, tail = source, source, value[source], 0, 1
        while head < tail and value[source] > 0:
            person = queue[head]
            head += 1
            if carried[person] < 0.6 * value[person] * (1 - 1e-12):
                continue
            for edge in range(first[person], first[person + 1]):
                other = neighbour[edge]
                if seen[other] != source and when[source] <= met[edge] + 2 * 86_400:
                    seen[other], carried[other], queue[tail] = source, carried[person] * 0.8, other
                    sources[other] += 1
                    tail += 1
        influence[source] = tail - 1
    return influence, sources


store, as_of = sys.argv[1:]
duckdb.execute(f"""
    SET VARIABLE until = epoch('{as_of}'::TIMESTAMPTZ); SET VARIABLE since = getvariable('until') - 14 * 86400;
    CREATE TABLE people AS
    SELECT person, row_number() OVER () - 1 AS code, coalesce(best.score, 0) AS score, coalesce(best.t, 0) AS t
    FROM (
        SELECT person, max({{score: score, t: epoch(time)}})
            FILTER (epoch(time) BETWEEN getvariable('since') AND getvariable('until')) AS best
        FROM '{store}/scores.parquet' GROUP BY ALL
    );
    CREATE TABLE pairs AS
    SELECT p.code AS a, q.code AS b, max(epoch(ended_at)) AS met FROM '{store}/contacts.parquet'
    JOIN people p ON p.person = person_a JOIN people q ON q.person = person_b
    WHERE epoch(ended_at) > getvariable('since') GROUP BY ALL
""")  # noqa: E501
people = duckdb.sql("FROM people SELECT score, t ORDER BY code").fetchnumpy()
edges = duckdb.sql("FROM pairs UNION ALL SELECT b, a, met FROM pairs ORDER BY a").fetchnumpy()
first = np.searchsorted(edges["a"], np.arange(len(people["t"]) + 1))
search(first, edges["b"], edges["met"], people["score"][:0], people["t"])
started = time.perf_counter()
influence, _ = search(first, edges["b"], edges["met"], people["score"], people["t"])
ended = time.perf_counter()
print(ended - started, f"{influence.mean():.4f}", ended - begun)
