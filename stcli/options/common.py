"""Options that most commands share."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from stcli import units
from stcli.options.base import Options, option


@dataclass(frozen=True, kw_only=True)
class Common(Options):
    heading = "General"
    store: Path | None = option(
        "DIR", Path, None, "The store's folder. By default $STCLI_STORE, or else stcli-store."
    )
    threads: int | None = option(
        "N", units.whole(1, 1024), None, "Threads to use. By default the cores available."
    )
    memory_limit: int | None = option(
        "SIZE", units.size, None, "Memory to plan for. By default most of what is available."
    )

    @staticmethod
    def from_environment() -> str | None:
        return os.environ.get("STCLI_STORE")

    @property
    def root(self) -> Path:
        return (self.store or Path(self.from_environment() or "stcli-store")).expanduser()


@dataclass(frozen=True, kw_only=True)
class Period(Options):
    heading = "Window"
    as_of: datetime | None = option(
        "TIME",
        units.instant,
        None,
        "When the window ends. By default the latest contact or score, but no later than now.",
    )
    window: int = option("DURATION", units.span, "14d", "How far back contacts count, or none.")


@dataclass(frozen=True, kw_only=True)
class Seeded(Options):
    seed: int = option("N", units.whole(0, 2**62), "0", "The same seed gives the same result.")


@dataclass(frozen=True, kw_only=True)
class Distributed(Common):
    cluster: str | None = option(
        "ADDRESS|local", str, None, "Work on a Dask cluster, or on one started here for this run."
    )
