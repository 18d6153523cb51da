"""Options on reports and exports."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stcli import units
from stcli.options.base import Options, choice, files, option, switch


@dataclass(frozen=True, kw_only=True)
class ReportFile(Options):
    output: Path = option("FILE", Path, "stcli-report.html", "The HTML file to write.")


@dataclass(frozen=True, kw_only=True)
class Attributes(Options):
    people: tuple[Any, ...] = files(
        "Columns to add, such as ward or phone, beside a person column."
    )


@dataclass(frozen=True, kw_only=True)
class Reporting(Attributes):
    aggregate: bool = switch("Leave out all ids, and suppress counts under 5.")
    top: int = option("N", units.whole(1, 10_000), "2000", "The most people to put in a list.")


@dataclass(frozen=True, kw_only=True)
class Exporting(Attributes):
    output: Path | None = option(
        "FILE", Path, None, "The file to write, or - for stdout. By default the table's name."
    )
    format: str | None = choice(
        "csv|xlsx|jsonl|parquet|graphml|sociopatterns|vectors",
        None,
        "By default from the file's extension, or else csv. The last three are for contacts.",
    )
    slot: int | None = option(
        "DURATION",
        units.positive_duration,
        None,
        "The time that a bit of a vector (15m) or a sociopatterns row (20s) stands for.",
    )
