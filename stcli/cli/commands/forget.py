from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.notes import counted
from stcli.options.common import Common


def _show(result: Any) -> None:
    summary = result.summary
    people, rows = show.people(summary["people"]), summary["rows_removed"]
    show.say(f"Forgot {people}: removed {counted(rows, 'row')}" if rows else "Nothing was removed.")
    if summary["tables_deleted"]:
        show.say(f"Deleted, to be made again without them: {', '.join(summary['tables_deleted'])}")
    show.say("Your own files, reports and exports are outside the store, and were not changed.")


COMMAND = Command(
    "forget",
    "Remove a person from the store, for good.\n\n"
    "Later input leaves them out too. The store keeps only a keyed hash of the id.",
    "stcli forget p60",
    (Common,),
    _show,
    Argument("people", "PERSON...", "One or more ids.", True),
)
