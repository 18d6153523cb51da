from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.options.common import Common
from stcli.options.reading import Parsing
from stcli.options.sharing import ReportFile, Reporting


def _show(result: Any) -> None:
    summary = result.summary
    sections = ", ".join(summary["sections"]).lower()
    show.say(f"Wrote {summary['file']} ({summary['bytes'] / 1e6:.1f} MB): {sections}")
    show.say("Next: open it in a browser")


COMMAND = Command(
    "write_report",
    "Write the results as one HTML file that works offline.",
    "stcli report --people sample_data/people.csv --timezone Europe/Amsterdam",
    (ReportFile, Reporting, Parsing, Common),
    _show,
)
