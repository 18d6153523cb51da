from typing import Any

from stcli.cli import show
from stcli.cli.command import Argument, Command
from stcli.notes import counted
from stcli.options.reading import Parsing
from stcli.options.running import Overwriting
from stcli.options.symptoms import Symptoms


def _show(result: Any) -> None:
    summary = result.summary
    if summary["file"] == "-":
        return
    show.inputs(summary["inputs"])
    show.say(
        f"Wrote {summary['file']}: {counted(summary['scores'], 'score')}, "
        f"{summary['from_tests']:,} from tests"
    )
    show.say(f"Next: stcli propagate --scores {summary['file']}")


COMMAND = Command(
    "scores_from_symptoms",
    "Turn questionnaire answers into scores.\n\n"
    "By the COVID-19 model of Menni et al. 2020, from the columns person, time, age, sex, "
    "loss_of_smell_or_taste, persistent_cough, severe_fatigue and skipped_meals. A result column, "
    "where it is filled, overrides them.",
    "stcli scores from-symptoms sample_data/symptoms.csv",
    (Symptoms, Overwriting, Parsing),
    _show,
    Argument("files", "FILE...", "The answers.", True),
)
