from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.options.common import Common


def _show(result: Any) -> None:
    if not result.summary["inputs"]:
        show.say("The store holds no inputs.")
    columns = ("key", "file", "kind", "kept", "people", "start", "end")
    show.table(result.summary["inputs"], columns, indent=0)


COMMAND = Command(
    "list_inputs", "List the files that the store holds.", "stcli contacts inputs", (Common,), _show
)
