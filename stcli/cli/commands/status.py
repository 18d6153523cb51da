from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.cli.commands.run import print_account
from stcli.notes import counted
from stcli.options.common import Common
from stcli.options.running import Health
from stcli.units import show_duration


def _show(result: Any) -> None:
    summary, run = result.summary, result.summary["last_run"]
    since = f", retained from {summary['retained_from']}" if summary["retained_from"] else ""
    show.say(
        f"Store {summary['store']}: format {summary['format']}, "
        f"{counted(summary['inputs'], 'input')}{since}"
    )
    show.table(summary["tables"])
    if run:
        outcome = f"failed: {run['error']}" if run["error"] else f"exit code {run['exit_code']}"
        show.say(f"Last run: {run['started_at']}, {outcome}")
        print_account(run)
        show.say("Took: " + ", ".join(f"{step} {s:.1f} s" for step, s in run["timings_s"].items()))
    age = summary["age_s"]
    success = (
        "none" if age is None else f"{summary['last_success_at']}, {show_duration(age or 1)} ago"
    )
    show.say(f"Last success: {success}" + (". That is overdue." if summary["exit_code"] else ""))


COMMAND = Command(
    "status",
    "Show the last run, and which tables are current.",
    "stcli status",
    (Health, Common),
    _show,
)
