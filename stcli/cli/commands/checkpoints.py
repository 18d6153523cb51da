from typing import Any

from stcli.cli import show
from stcli.cli.command import Command
from stcli.cli.commands.simulate import print_setting, print_strategies
from stcli.options.common import Common, Period, Seeded
from stcli.options.planning import Choosing, Disease, Initial, Runs
from stcli.options.reading import Parsing
from stcli.options.tracing import Cases


def _show(result: Any) -> None:
    print_setting(result.summary)
    print_strategies(result.summary)
    plan = f"{result.summary['store']}/checkpoints.parquet"
    show.wrote(result.summary, "checkpoints", then=f"spreaders --checkpoints {plan}")


COMMAND = Command(
    "choose_checkpoints",
    "Choose the places where screening does most good.\n\n"
    "Tries several strategies, simulates each afresh, and recommends the best. Needs visits.",
    "stcli checkpoints --budget 3 --incubation 1d",
    (Choosing, Cases, Initial, Runs, Seeded, Disease, Period, Parsing, Common),
    _show,
)
