from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.notes import counted
from stcli.options.common import Common, Period
from stcli.options.reading import Parsing
from stcli.options.risk import Latency
from stcli.options.tracing import Cases, Tracing


def _show(result: Any) -> None:
    summary = result.summary
    show.inputs(summary["inputs"])
    show.window(summary)
    show.say(
        f"Traced {show.people(summary['people_traced'])} {summary['settings']['direction']} from "
        f"{counted(summary['cases'], 'case')}, in {counted(summary['clusters'], 'cluster')}"
    )
    levels = [each for each in summary["levels"] if each["people"] or each["level"] <= 3]
    show.bars({f"level {each['level']}": each["people"] for each in levels})
    columns = "person level via exposed_at total_minutes cases_met last_case_contact_at cluster"
    show.table(summary["first_traced"], columns.split())
    if (more := summary["people_traced"] - len(summary["first_traced"])) > 0:
        show.say(f"  and {more:,} more")
    show.wrote(summary, "trace", then="export trace --output calls.xlsx")


COMMAND = Command(
    "trace",
    "List the direct and indirect contacts of some cases.\n\n"
    "Level 1 met a case, level 2 met one of those afterwards, and so on.",
    "stcli trace --cases sample_data/scores.csv --min-score 1\nstcli trace --case p23 "
    "--direction backward",
    (Cases, Tracing, Latency, Period, Parsing, Common),
    _show,
)
