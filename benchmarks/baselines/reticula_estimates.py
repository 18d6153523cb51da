"""Reticula's estimates of every vertex's out-cluster size."""

import csv
import statistics
import sys
import time
from datetime import datetime

import reticula

with open(sys.argv[1]) as file:
    events = [
        (
            int(row["person"][1:]),
            int(row["other"][1:]),
            datetime.fromisoformat(row["end"]).timestamp(),
        )
        for row in csv.DictReader(file)
    ]
network = reticula.undirected_temporal_network[reticula.int64, reticula.double](edges=events)
adjacency = reticula.temporal_adjacency.simple[network.edge_type()]()
started = time.perf_counter()
estimates = reticula.out_cluster_size_estimates(network, adjacency, time_resolution=1e7, seed=0)
seconds = time.perf_counter() - started
# It estimates for each event. A person's cluster is that of their first event.
first = {}
for event, size in sorted(estimates, key=lambda each: each[0].cause_time()):
    for person in event.incident_verts():
        first.setdefault(person, size.volume_estimate())
print(seconds, round(statistics.mean(first.values())))
