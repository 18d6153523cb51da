import os
import subprocess
import sys

from benchmarks.harness import Bench, case, require_equal, verdict


@case
def temporal(bench: Bench) -> None:
    """exact temporal reachability for all of 10,000 people over 200,000 events"""
    folder = bench.data("random", population=bench.sized(10_000), rows=bench.sized(200_000))
    # Reticula's events are instants, which never chain within one second.
    instants = "--column time=end --kind scans --scan-interval 1s --merge-gap 0 --min-duration 0"
    bench.stcli(f"contacts build {folder}/contacts.csv {instants} --store {folder}/store")
    line = f"reachability --kind temporal --latency 1s --window none --store {folder}/store"
    ours = bench.time("reachability", line)
    python = os.environ.get("RETICULA_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import reticula"], capture_output=True).returncode:
        print("  No baseline: set RETICULA_PYTHON to a Python 3.12 or later that has reticula.")
        return
    theirs = bench.baseline("reticula_estimates", f"{folder}/contacts.csv", python=python, repeat=1)
    exact = ours.output["temporal"]["mean_influence_size"] + 1
    print(f"  mean size, with the source: exactly {exact:.0f}, by Reticula {theirs.output[0]}")
    verdict("times as fast", theirs.seconds / ours.seconds, least=3)


@case
def message(bench: Bench) -> None:
    """message reachability for all of 100,000 people on the paper's graph families"""
    for family in ("geometric", "lfr", "scale-free"):
        store = bench.graph_store(family, population=bench.sized(100_000))
        ours = bench.time(f"{family}: reachability", f"reachability --kind message --store {store}")
        theirs = bench.baseline("search_per_source", store, ours.output["as_of"])
        mean = f"{ours.output['message']['mean_influence_size']:.4f}"
        require_equal("Mean influence sizes", mean, theirs.output[0])
        whole = float(theirs.output[1])
        print(f"  {'the same, with its loading':<44}{whole:6.2f} s")
        verdict("times as fast, both with loading", whole / ours.seconds, least=1)
        verdict("times as fast as its search alone", theirs.seconds / ours.seconds, least=1)
