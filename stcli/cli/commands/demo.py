import shlex
from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.cli.commands import contacts_build, propagate, reachability
from stcli.options.generating import Demo


def _show(result: Any) -> None:
    summary, folder = result.summary, result.summary["folder"]
    for line, key, module in (
        (f"contacts build {folder}/scans.csv", "contacts_build", contacts_build),
        (f"propagate --scores {folder}/scores.csv", "propagate", propagate),
        ("reachability", "reachability", reachability),
    ):
        show.say(f"$ stcli {line}")
        module.print_summary(summary[key])
        show.say()
    show.say(f"Wrote {summary['report']['file']}, with all this and a trace of the cases")
    show.say(f"Next: stcli explain p02 --store {shlex.quote(summary['store'])}")


COMMAND = Command(
    "demo", "Run the whole pipeline on a small synthetic town.", "stcli demo", (Demo,), _show
)
