import json
import random
from datetime import UTC, datetime

from benchmarks.harness import Bench, case, verdict

START, DAY = 1_740_960_000, 86_400


def events(people: int, count: int, days: int):
    """Contacts between random people, in order of time. 1% of the people report a score."""
    chance = random.Random(0)
    scoring = set(chance.sample(range(count), people // 100))
    for index in range(count):
        time = datetime.fromtimestamp(START + index * days * DAY // count, UTC).isoformat()
        person, other = (f"p{each}" for each in chance.sample(range(people), 2))
        if index in scoring:
            yield {"type": "score", "person": person, "score": chance.random(), "time": time}
        else:
            yield {"type": "contact", "person": person, "other": other, "time": time}


@case
def stream(bench: Bench) -> None:
    """random contacts among 100,000 people over 14 days; 1% of the people report a score"""
    for count in (bench.sized(100_000), bench.sized(500_000)):
        with (bench.work / "events.jsonl").open("w") as file:
            file.writelines(json.dumps(e) + "\n" for e in events(bench.sized(100_000), count, 14))
        ours = bench.time(f"{count:,} events", "stream events.jsonl", fresh="store", repeat=1)
        print(f"  {ours.output['updates']:,} updates, {ours.output['messages']:,} messages")
        verdict("events a second", count / ours.seconds, least=20_000)
