from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.options.common import Common
from stcli.options.reading import Zone

COMMAND = Command(
    "explain",
    "Say in plain words why a person is exposed, or is not.",
    "stcli explain p02 --timezone Europe/Amsterdam",
    (Zone, Common),
    lambda result: show.say(result.summary["explanation"]),
    Argument("person", "PERSON", "An id."),
)
