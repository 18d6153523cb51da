from collections.abc import Mapping
from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.notes import counted
from stcli.options.common import Distributed
from stcli.options.contacts import Adding, Rules
from stcli.options.reading import Layout, Parsing
from stcli.units import show_duration


def print_contacts(summary: Mapping[str, Any]) -> None:
    settings = summary["settings"]

    def origin(name: str) -> str:
        return " (inferred)" if name in summary["inferred"] else ""

    rules = [f"{show_duration(settings['min_duration_s'])} {settings['rule']}"]
    if interval := settings["scan_interval_s"]:
        rules.append(f"scan interval {show_duration(interval)}{origin('scan_interval')}")
    if (radius := settings["radius_m"]) is not None:
        rules.append(f"radius {radius:g}m")
    rules.append(f"merge gap {show_duration(settings['merge_gap_s'])}")
    filters = ("min_rssi", "max_distance_m", "max_accuracy_m", "max_speed_m_per_s")
    rules += [f"{name} {settings[name]:g}" for name in filters if settings[name] is not None]
    show.say(f"Rule: {', '.join(rules)}")
    if summary["dropped"]:
        show.say(f"Dropped in all: {show.tally(summary['dropped'])}")
    span = f", from {summary['start']} to {summary['end']}" if summary["start"] else ""
    counts = counted(summary["pairs"], "pair"), counted(summary["episodes"], "episode")
    show.say(f"Contacts: {show.people(summary['people'])}, {', '.join(counts)}{span}")
    if alone := summary["people_seen"] - summary["people"]:
        show.say(f"  without a contact: {show.people(alone)}")
    if summary["episodes_too_short"]:
        show.say(f"  too short to count: {counted(summary['episodes_too_short'], 'episode')}")


def print_summary(summary: Mapping[str, Any]) -> None:
    show.inputs(summary["inputs"])
    print_contacts(summary)


def _show(result: Any) -> None:
    print_summary(result.summary)
    show.wrote(result.summary, "contacts", then="propagate --scores FILE")


COMMAND = Command(
    "build_contacts",
    "Turn scans, positions or visits into the contact table.\n\n"
    "Adds the files to the store and rebuilds the table from all that it holds. With no files it "
    "rebuilds under new settings.",
    "stcli contacts build sample_data/scans.csv --min-rssi -80",
    (Rules, Adding, Layout, Parsing, Distributed),
    _show,
    Argument("files", "[FILE]...", "Files, folders, globs, or - for stdin.", True, False),
)
