"""Runs every kernel once, so that an image holds them all compiled."""

import stcli

stcli.generate("town", output=".", overwrite=True)
stcli.build_contacts(["scans.csv", "geohashes.csv", "visits.csv"])
stcli.summarize_contacts()
stcli.propagate(scores="scores.csv")
stcli.propagate(actors=2, partition="metis")
stcli.explain("p02")
stcli.reachability()
stcli.reachability(person="p02")
stcli.trace(cases="scores.csv", min_score=0)
stcli.trace(case="p02", direction="backward")
for method in ("send-tolerance", "synchronous"):
    stcli.propagate(method=method)
stcli.choose_checkpoints(budget=2, runs=2)
stcli.propagate(method="mean-field")
stcli.explain("p02")
stcli.evaluate(runs=2)
stcli.stream([{"type": "score", "person": "p02", "score": 1, "time": "2025-03-08"}])
