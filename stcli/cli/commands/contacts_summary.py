from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.options.common import Common
from stcli.units import show_duration


def _show(result: Any) -> None:
    summary = result.summary
    show.say(show.tally({name: summary[name] for name in ("people", "pairs", "episodes")}))
    if not summary["pairs"]:
        return
    show.say(f"From {summary['start']} to {summary['end']}")
    durations = {name: show_duration(value) for name, value in summary["duration_s"].items()}
    degrees = {name: show.cell(value) for name, value in summary["degree"].items()}
    show.table([{"": "episode length"} | durations, {"": "people met"} | degrees])
    largest = show.people(summary["largest_component"])
    show.say(f"Components: {summary['components']:,}; the largest has {largest}")


COMMAND = Command(
    "summarize_contacts",
    "Count people, pairs, durations, degrees and components.",
    "stcli contacts summary",
    (Common,),
    _show,
)
