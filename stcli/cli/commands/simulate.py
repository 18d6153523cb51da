from collections.abc import Mapping
from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.notes import counted
from stcli.options.common import Distributed, Period, Seeded
from stcli.options.planning import Disease, Initial, Runs, Screening
from stcli.options.reading import Parsing
from stcli.options.tracing import Cases


def print_setting(summary: Mapping[str, Any]) -> None:
    show.inputs(summary.get("inputs", ()))
    show.window(summary)
    screened = f", with {counted(n, 'checkpoint')}" if (n := summary.get("checkpoints")) else ""
    runs = counted(summary["runs"], "outbreak")
    show.say(
        f"Simulated {runs} over the {summary['over']} of {show.people(summary['people'])}{screened}"
    )


def print_strategies(summary: Mapping[str, Any]) -> None:
    rows = [
        {
            "strategy": each["strategy"],
            "infected (95% interval)": show.estimate(each, "mean_infected", ",.1f"),
        }
        | {"": "<- chosen" if each["strategy"] == summary["strategy"] else ""}
        for each in summary["strategies"]
    ]
    show.table(rows)
    show.say(
        f"  contact-paths rests on {summary['samples']:,} samples, which gives epsilon "
        f"{summary['epsilon']:.2g}"
    )
    show.say()
    show.table(summary["chosen"][:15])
    if more := summary["chosen"][15:]:
        show.say(f"  and {len(more):,} more")


def _show(result: Any) -> None:
    summary = result.summary
    print_setting(summary)
    infected = show.estimate(summary, "mean_infected", ",.1f")
    show.say(
        f"Infected, with the 95% interval: {infected}, the first {summary['initial']:,} included"
    )
    days = summary["curve"][:: -(len(summary["curve"]) // 15 + 1)][::-1]
    show.bars({f"day {row['day']}": row["mean_infected"] for row in days})
    show.table(summary["top_places"])
    show.wrote(summary, *result.tables, then="report")


COMMAND = Command(
    "simulate",
    "Simulate outbreaks over the visits or contacts.",
    "stcli simulate --initial 2 --incubation 1d",
    (Cases, Initial, Screening, Runs, Seeded, Disease, Period, Parsing, Distributed),
    _show,
)
