"""A ball tree for each five minutes of fixes. Only the trees and their queries are timed."""

import sys
import time

import duckdb
import numpy as np
from sklearn.neighbors import BallTree

query = (
    "SELECT epoch(time)::BIGINT // 300 AS slice, latitude, longitude FROM read_csv(?) ORDER BY 1"
)
fixes = duckdb.execute(query, [sys.argv[1]]).fetchnumpy()
positions = np.radians(np.column_stack([fixes["latitude"], fixes["longitude"]]))
started = time.perf_counter()
for part in np.split(positions, np.flatnonzero(np.diff(fixes["slice"])) + 1):
    BallTree(part, metric="haversine").query_radius(part, 10 / 6_371_008.8)
print(time.perf_counter() - started)
