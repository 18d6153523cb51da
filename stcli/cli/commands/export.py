from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.notes import counted
from stcli.options.common import Common, Period
from stcli.options.reading import Zone
from stcli.options.sharing import Exporting


def _show(result: Any) -> None:
    summary = result.summary
    if summary["file"] not in ("-", "/dev/stdout"):
        show.say(
            f"Wrote {summary['file']}: {counted(summary['rows'], 'row')} of {summary['table']}"
        )


COMMAND = Command(
    "export",
    "Write a table as CSV, Excel, GraphML and more.\n\n"
    "The window cuts contact vectors; it cuts graphml and sociopatterns only when it is given.",
    "stcli export exposures --output exposures.xlsx\nstcli export contacts --format graphml",
    (Exporting, Zone, Period, Common),
    _show,
    Argument("table", "TABLE", "contacts, exposures, trace, or any that `SHOW TABLES` lists."),
)
