from collections.abc import Mapping
from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.cli.commands.contacts_build import print_contacts
from stcli.notes import counted
from stcli.options.common import Distributed
from stcli.options.running import Running, UntilNow


def print_account(run: Mapping[str, Any]) -> None:
    show.window(run)
    show.say(
        "Files: "
        + show.tally(
            {name: len(run[name]) for name in ("added", "waiting", "set_aside")}
            | {name: run[name] for name in ("unchanged", "passed_over")}
        )
    )
    show.table(run["added"][:20])
    for each in run["set_aside"]:
        reason = each["reason"].removeprefix(each["file"]).lstrip(" :,")
        show.say(f"  set aside: {each['file']}: {reason}")
    for each in run.get("silent_feeds", ()):
        show.say(f"  silent: {each['inbox']} ({each['kind']}; newest: {each['newest'] or 'none'})")
    if run.get("removed_rows"):
        show.say(f"Rows removed: {show.tally(run['removed_rows'])}")
    if "contacts" in run:
        print_contacts(run["contacts"])
    if found := run.get("propagate"):
        raised = f"{found['people_raised']:,} of {show.people(found['people'])}"
        show.say(
            f"Raised {raised} by method {found['method']}; newly exposed: "
            f"{found['newly_exposed']:,}"
        )
    if found := run.get("trace"):
        show.say(
            f"Traced {show.people(found['people_traced'])} from {counted(found['cases'], 'case')}"
        )
    if run.get("outputs"):
        show.say(f"Wrote {', '.join(run['outputs'])}")


def _show(result: Any) -> None:
    if result.summary["log_format"] == "text":  # Otherwise the log's last line has it all.
        print_account(result.summary)


COMMAND = Command(
    "run",
    "Do the whole nightly job, as a config file says.\n\n"
    "Reads what is new in the inboxes, builds, propagates as of now, computes reachability, "
    "traces, "
    "and writes the report and exports. Exits 4 if it set a file aside. Options override the file.",
    "stcli init job/stcli.toml\nstcli run job/stcli.toml --log-format json",
    (Running, UntilNow, Distributed),
    _show,
    Argument("config", "[CONFIG]", "The TOML file.  [default: stcli.toml]", required=False),
)
