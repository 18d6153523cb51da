"""Scans to episodes in one DuckDB query that checks nothing and keeps nothing else."""

import sys
import time

import duckdb

started = time.perf_counter()
(episodes,) = duckdb.execute(
    """
    COPY (
        WITH scans AS (
            SELECT least(person, other) AS a, greatest(person, other) AS b, epoch(time)::BIGINT AS t
            FROM read_csv($file)
        ), marked AS (
            SELECT *, coalesce(t - lag(t) OVER (PARTITION BY a, b ORDER BY t) > 600, true) AS fresh
            FROM scans
        ), numbered AS (
            SELECT *, sum(fresh::INT) OVER (PARTITION BY a, b ORDER BY t) AS island FROM marked
        )
        SELECT a, b, min(t) AS started, max(t) + 300 AS ended
        FROM numbered GROUP BY a, b, island HAVING ended - started >= 900
    ) TO 'baseline.parquet'
    """,
    {"file": sys.argv[1]},
).fetchall()[0]
print(time.perf_counter() - started, episodes)
