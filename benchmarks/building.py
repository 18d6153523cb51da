from pathlib import Path

from benchmarks.harness import Bench, Measure, case, require_equal, verdict

SAMPLE = Path(__file__).parent.parent / "sample_data"
CHECKSUM = "sql 'SELECT count(*), sum(hash(contacts))::TEXT FROM contacts'"


def scans_file(bench: Bench, rows: int = 10**7) -> str:
    size = {"population": bench.sized(rows // 100), "rows": bench.sized(rows)}
    return f"{bench.data('scans', **size)}/scans.csv"


def fixes_file(bench: Bench, people: int = 5000) -> str:
    return f"{bench.data('locations', population=bench.sized(people), days=7)}/locations.csv"


@case
def small(bench: Bench) -> None:
    """the sample scans, and help"""
    build = bench.time("contacts build", f"contacts build '{SAMPLE}/scans.csv'", fresh="small")
    spread = bench.time("propagate", f"propagate --scores '{SAMPLE}/scores.csv' --store small")
    verdict("seconds a command", max(build.seconds, spread.seconds), most=2)
    verdict("seconds", bench.time("--help", "contacts build --help").seconds, most=0.3)


@case
def scans(bench: Bench) -> None:
    """10M scans in CSV, with ISO times and 100,000 text ids, to contacts"""
    file = scans_file(bench)
    theirs = bench.baseline("gaps_and_islands", file)
    ours = bench.time("contacts build", f"contacts build {file}", fresh="store")
    require_equal("Episodes", ours.output["episodes"], theirs.output[0])
    verdict("times as fast", theirs.seconds / ours.seconds, least=1)


@case
def fixes(bench: Bench) -> None:
    """10M fixes of 5,000 commuters, every 5 minutes for a week, to contacts"""
    file = fixes_file(bench)
    theirs = bench.baseline("ball_tree_per_slice", file, repeat=1)
    ours = bench.time("contacts build", f"contacts build {file}", fresh="store")
    verdict("times as fast", theirs.seconds / ours.seconds, least=4)


def _within_limit(bench: Bench, tenth: str, file: str) -> None:
    def build(label: str, file: str, limit: str) -> tuple[Measure, object]:
        line = f"contacts build {file} --memory-limit {limit}"
        measure = bench.time(f"{label}, --memory-limit {limit}", line, fresh="store", repeat=1)
        return measure, bench.stcli(f"{CHECKSUM} --store store").output["rows"]

    (less, rows), (_, sliced) = build("10M", tenth, "4GB"), build("10M", tenth, "300MB")
    require_equal("Contacts", rows, sliced)
    (more, rows), (_, loose) = build("100M", file, "4GB"), build("100M", file, "16GB")
    require_equal("Contacts", rows, loose)
    verdict("peak GB", more.peak_bytes / 1e9, most=4)
    print(f"  => ten times the rows take {more.seconds / less.seconds:.1f} times as long")


@case
def scans_100m(bench: Bench) -> None:
    """100M scans among 1M people"""
    _within_limit(bench, scans_file(bench), scans_file(bench, 10**8))


@case
def fixes_100m(bench: Bench) -> None:
    """100M fixes of 50,000 commuters"""
    _within_limit(bench, fixes_file(bench), fixes_file(bench, 50_000))
