from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.cli.commands.simulate import print_setting, print_strategies
from stcli.options.common import Common, Period, Seeded
from stcli.options.planning import Choosing, Disease, Runs, Screening
from stcli.options.reading import Parsing


def _show(result: Any) -> None:
    print_setting(result.summary)
    print_strategies(result.summary)
    show.wrote(result.summary, "spreaders", then="report")


COMMAND = Command(
    "find_spreaders",
    "Find who would start the largest outbreak.\n\nWith --checkpoints, that is a plan's worst "
    "case.",
    "stcli spreaders --budget 3",
    (Choosing, Screening, Runs, Seeded, Disease, Period, Parsing, Common),
    _show,
)
