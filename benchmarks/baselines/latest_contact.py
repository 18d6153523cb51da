"""Each pair's latest contact, by DuckDB."""

import sys
import time

import duckdb

started = time.perf_counter()
duckdb.execute(
    "CREATE TABLE latest AS "
    "SELECT person_a, person_b, max(ended_at) FROM read_parquet(?) GROUP BY ALL",
    [sys.argv[1]],
)
print(time.perf_counter() - started)
