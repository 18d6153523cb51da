from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.options.running import Overwriting


def _show(result: Any) -> None:
    show.say(f"Wrote {result.summary['file']}")
    show.say(
        f"Next: put files in {result.summary['inbox']}/, then stcli run {result.summary['file']}"
    )


COMMAND = Command(
    "init",
    "Write a commented config for `stcli run`.",
    "stcli init",
    (Overwriting,),
    _show,
    Argument("config", "[CONFIG]", "The TOML file.  [default: stcli.toml]", required=False),
)
