import numpy as np

from benchmarks.experiments.graphs import FAMILIES, THREADS, Case, Lab, print_table, synthetic
from benchmarks.experiments.paper import network_of, send
from contact_graph.arrays import DAY, take
from contact_graph.csr import build_graph
from propagation.exact import propagate_exact
from propagation.exposures import Crossing
from propagation.online import Liveness, System
from propagation.partition import partition
from propagation.synchronous import Rounds, propagate_synchronous

CROSSING = Crossing(0.8, 2 * DAY)


def _streamed(case: Case, as_of: int) -> np.ndarray:
    """The exposures after all events have come in order of time."""
    system = System(CROSSING, Liveness(14 * DAY, 14 * DAY, 1, 3600))
    contacts = zip(case.times.tolist(), case.pairs.a.tolist(), case.pairs.b.tolist(), strict=True)
    scores = zip(*(each.tolist() for each in case.scores), strict=True)
    events = [(time, system.contact, (str(a), str(b))) for time, a, b in contacts]
    events += [(time, system.score, (str(person), value)) for person, value, time in scores]
    for time, apply, arguments in sorted(events, key=lambda event: event[0]):
        system.advance(time)
        apply(*arguments, time)
    system.advance(as_of)
    system.catch_up()
    found = dict(zip(*system.changes()[:2], strict=True))
    return np.array([found.get(str(person), 0) for person in range(case.size)])


def _shares(whole: Case) -> list[str]:
    as_of = int(max(whole.times.max(), whole.scores.time.max()))
    live = take(whole.scores, whole.scores.time >= as_of - 14 * DAY)
    case = Case(take(whole.pairs, whole.times > as_of - 14 * DAY), whole.size, live)
    exact = propagate_exact(partition(case, case.size, 1, "hash"), live, CROSSING, THREADS)[0].value
    rounds = build_graph(case, case.size), live, CROSSING, Rounds(14, 100, 0), THREADS
    methods = send(case, network_of(case))[0].value, propagate_synchronous(*rounds)[0].value
    return [
        f"{np.isclose(found, exact).mean():.1%}" for found in (*methods, _streamed(whole, as_of))
    ]


def agreement(lab: Lab) -> None:
    """the share of people whom each method, at its defaults, gives the exact value"""
    cases = {family: synthetic(family, 5000, 12_345) for family in FAMILIES}
    for family in FAMILIES:
        case = cases[family]
        few = (case.scores.person % 100 == 0) & (
            np.arange(len(case.scores.person)) % 15 == case.scores.person // 100 % 15
        )
        cases[f"{family}, 1% with one score"] = Case(case.pairs, case.size, take(case.scores, few))
    cases |= {name: case for name in ("Thiers13", "InVS15", "SFHH") for case in lab.real(name, 1)}
    rows = ([name, *_shares(case)] for name, case in cases.items())
    print_table(["graph", "send-tolerance", "synchronous", "stream"], rows)
