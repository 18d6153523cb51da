from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.cli.commands.contacts_build import print_contacts
from stcli.options.common import Common


def _show(result: Any) -> None:
    for each in result.summary["removed"]:
        show.say(f"Removed {each['file']} ({each['kept']:,} rows) from the store")
    print_contacts(result.summary)
    show.wrote(result.summary, "contacts", then="propagate")


COMMAND = Command(
    "remove_inputs",
    "Take a file back out of the store, and rebuild.\n\nThe file itself is not touched.",
    "stcli contacts remove sample_data/visits.csv",
    (Common,),
    _show,
    Argument("files", "FILE...", "Paths or keys, as `stcli contacts inputs` lists them.", True),
)
