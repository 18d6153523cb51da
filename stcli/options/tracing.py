"""Options on tracing from cases."""

from dataclasses import dataclass
from typing import Any

from stcli import units
from stcli.options.base import Options, choice, files, option, repeated
from stcli.options.reading import person_id


@dataclass(frozen=True, kw_only=True)
class Cases(Options):
    cases: tuple[Any, ...] = files("The cases: person, [time].")
    case: tuple[str, ...] = repeated("ID", person_id, "A case with no time. May be repeated.")
    min_score: float | None = option(
        "SCORE",
        units.number(0, 1),
        None,
        "If the cases have scores, the least that makes one. By default any above 0; in run, 1.",
    )


@dataclass(frozen=True, kw_only=True)
class Tracing(Options):
    levels: int = option("N", units.whole(1, 1000), "2", "How many hops to follow.")
    direction: str = choice(
        "forward|backward", "forward", "Whom the cases could have infected, or who them."
    )
    lookback: int = option(
        "DURATION", units.limit, "2d", "Going forward, how long before its time a case is a source."
    )
