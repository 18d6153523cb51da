from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.options.common import Seeded
from stcli.options.generating import KINDS, Generating
from stcli.options.running import Overwriting


def _show(result: Any) -> None:
    for each in result.summary["files"]:
        show.say(f"Wrote {each['file']}: {each['rows']:,} rows")
    show.say(f"Next: stcli contacts build {result.summary['files'][0]['file']}")


COMMAND = Command(
    "generate",
    "Make seeded synthetic data at any size.\n\n"
    "A town comes as scans, locations, geohashes or visits. geometric, lfr and scale-free are the "
    "ShareTrace paper's graph families, with its scores.",
    "stcli generate scans --population 1000 --days 7 --output city",
    (Generating, Seeded, Overwriting),
    _show,
    Argument("kind", "[KIND]", f"One of {', '.join(KINDS)}.  [default: town]", required=False),
)
