import importlib.util
import re
from pathlib import Path

from benchmarks.building import scans_file
from benchmarks.harness import Bench, case
from benchmarks.loopback import cluster as loopback
from benchmarks.propagating import dense_store, large_store


def _peak(pid: int) -> float:
    return (
        int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e9
    )


@case
def cluster(bench: Bench) -> None:
    """Dask workers on loopback against threads"""
    if not importlib.util.find_spec("distributed"):
        print("  Left out: it needs the extra `cluster`.")
        return
    dense, build = dense_store(bench), f"contacts build {scans_file(bench)}"
    spread = f"propagate --store {dense}"
    local = bench.graph_store("geometric", population=bench.sized(100_000))
    with loopback(bench.work, 2) as (address, _):
        for name, line, fresh in (("10M scans", build, "store"), ("10M contacts", spread, "")):
            threads = bench.time(f"{name}, 2 threads", line, fresh=fresh, repeat=2)
            workers = bench.time(
                f"{name}, 2 workers", f"{line} --cluster {address}", fresh=fresh, repeat=2
            )
            print(f"  => times as long: {workers.seconds / threads.seconds:.2f}")
        for name, store in (("geometric", local), ("random", dense)):
            for partition in ("hash", "metis"):
                sent = bench.stcli(
                    f"propagate --store {store} --partition {partition} --cluster {address}"
                ).output
                share = sent["messages_between_actors"] / sent["messages"]
                print(f"  {name} graph, {partition}: {share:.1%} of messages cross workers")
    _memory_by_workers(bench, spread)


@case
def cluster_32m(bench: Bench) -> None:
    """memory on Dask workers, for 32M pairs among 1M people"""
    _memory_by_workers(bench, f"propagate --store {large_store(bench)}")


def _memory_by_workers(bench: Bench, line: str) -> None:
    for count in (1, 2, 4):
        with loopback(bench.work, count) as (address, processes):
            client = bench.stcli(f"{line} --cluster {address}").peak_bytes / 1e9
            scheduler, *workers = (_peak(each.pid) for each in processes)
            print(
                f"  peak GB on {count}: {max(workers):.2f} a worker, {scheduler:.2f} the "
                f"scheduler, {client:.2f} the command"
            )
