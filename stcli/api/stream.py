"""Live updates."""

from collections.abc import Callable, Iterator
from typing import Any

import filelock
import pyarrow as pa

from contact_graph.arrays import NEVER, take
from contact_graph.csr import latest_contacts, unpack_times
from contact_graph.pool import Threads
from propagation.online import Liveness, System
from stcli.analysis.methods import crossing_of
from stcli.analysis.population import Population
from stcli.analysis.scores import stored_scores
from stcli.analysis.window import Window, load_episodes
from stcli.api.command import command
from stcli.api.result import Result
from stcli.errors import StoreBusyError
from stcli.machine import Machine
from stcli.options.common import Common, Period
from stcli.options.contacts import ScanRules, Tokens
from stcli.options.reading import Layout, Parsing, Zone
from stcli.options.risk import Decay
from stcli.options.streaming import Streaming
from stcli.readers.read import Reader
from stcli.scratch import scratch_folder
from stcli.store.folder import MANIFEST, Store
from stcli.store.transaction import writing
from stcli.streaming.clock import Gate
from stcli.streaming.events import batches
from stcli.streaming.journal import CLOCK, CONTACT, SCORE, Fact
from stcli.streaming.scans import TokenBook, scan_window
from stcli.streaming.session import Session, Updates
from stcli.units import show_time

_UPDATE = pa.schema(
    [("person", "string"), ("exposure", "double"), ("source", "string"), ("time", "string")]
)


@command
def stream(
    events: Any = "-",
    on_updates: Callable[[Updates], None] | None = None,
    *,
    streaming: Streaming,
    tokens: Tokens,
    decay: Decay,
    rules: ScanRules,
    zone: Zone,
    common: Common,
) -> Result:
    """Update exposures event by event, going on from the state in the store.

    `events` is a file of JSON Lines, `-` for stdin, or an iterable of dictionaries. Each list of
    updates goes to `on_updates` as it happens; without that, the result's table has them all.
    """
    root, threads = common.root, Machine.of(common).workers()
    if not (root / MANIFEST).exists():
        with writing(root, create=True):
            pass
    store, kept = Store(root), Updates()
    liveness = Liveness(
        decay.score_ttl, streaming.window, streaming.send_coefficient, streaming.cache_interval
    )
    try:
        with (
            filelock.FileLock(root / ".streaming", timeout=0, mode=0o600),
            scratch_folder(root, "stream") as scratch,
        ):
            reader = Reader(Parsing.of(zone.given), Layout.of(), scratch, threads)
            session = Session(
                root,
                lambda: System(crossing_of(decay), liveness),
                scan_window(store, rules, TokenBook(tokens.id_map, reader)),
                Gate(streaming.max_jump),
                zone.timezone,
                on_updates or kept.extend,
            )
            session.start(_stored_facts(store, streaming, threads) if streaming.from_store else ())
            for lines in batches(events):
                session.take(lines)
            session.close()
    except filelock.Timeout:
        raise StoreBusyError(f"Another stream is running on the store {root}.") from None
    return Result(_summary(session), {"updates": pa.Table.from_pylist(kept, _UPDATE)})


def _stored_facts(store: Store, streaming: Streaming, threads: Threads) -> Iterator[Fact]:
    window = Window.of(store, Period.of(streaming.given))
    yield [CLOCK, "", "", window.end]
    pairs, names = (
        latest_contacts(load_episodes(store, window, threads)),
        Population.of(store).names,
    )
    columns = (
        names.take(pairs.a).to_pylist(),
        names.take(pairs.b).to_pylist(),
        unpack_times(pairs.time).tolist(),
    )
    yield from ([CONTACT, *row] for row in zip(*columns, strict=True))
    if store.has("scores"):
        reports = stored_scores(store, threads)
        scores = take(reports.scores, (-reports.scores.value).argsort())
        columns = (
            reports.names.take(scores.person).to_pylist(),
            scores.value.tolist(),
            scores.time.tolist(),
        )
        yield from ([SCORE, *row] for row in zip(*columns, strict=True) if row[2] <= window.end)


def _summary(session: Session) -> dict[str, Any]:
    system = session.state.system
    return {name: session.counts[name] for name in ("events", "bad_lines", "updates")} | {
        "held": len(session.gate.held),
        "dropped": dict(session.window.dropped),
        "messages": system.messages,
        "people": len(system.actors),
        "as_of": None if system.now == -NEVER else show_time(system.now),
        "store": str(session.root),
    }
