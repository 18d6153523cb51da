from benchmarks.harness import Bench, case, verdict


@case
def checkpoints(bench: Bench) -> None:
    """50 checkpoints among 302 stations, for 52,000 people and 2M visits over 14 days"""
    folder = bench.data("transit", population=bench.sized(52_000), places=302, format="parquet")
    store = f"--store {folder}/store"
    # These commands read the visits, so the contact table may as well be empty.
    built = bench.stcli(f"contacts build {folder}/visits.parquet --min-duration 1d {store}")
    print(f"  {built.output['inputs'][0]['rows']:,} visits")
    bench.time("simulate", f"simulate {store}", repeat=2)
    ours = bench.time("checkpoints", f"checkpoints --budget 50 {store}", repeat=2)
    worst = bench.time("spreaders", f"spreaders --budget 50 {store}", repeat=1)
    for output in (ours.output, worst.output):
        infected = {each["strategy"]: each["mean_infected"] for each in output["strategies"]}
        print("  infected: " + ", ".join(f"{name} {mean:,.0f}" for name, mean in infected.items()))
    verdict("seconds", ours.seconds, most=30)
    verdict("peak GB", ours.peak_bytes / 1e9, most=2)
