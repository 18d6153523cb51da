"""Live updates."""

from collections.abc import Callable
from functools import partial
from typing import Any

import filelock
import pyarrow as pa

from contact_graph.arrays import NEVER
from propagation.online import Liveness, System
from stcli.analysis.methods import crossing_of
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
from stcli.streaming.events import batches
from stcli.streaming.journal import Journal
from stcli.streaming.scans import scan_window
from stcli.streaming.session import Session, Updates
from stcli.streaming.state import State
from stcli.streaming.stored import StoredFacts
from stcli.streaming.tokens import TokenBook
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
    Options that are not given stay as they were for the last stream on this store.
    """
    root, threads = common.root, Machine.of(common).workers()
    if not (root / MANIFEST).exists():
        with writing(root, create=True):
            pass
    journal, kept = Journal(root), Updates()
    # Shorter lifetimes, such as the defaults may be, would erase facts for good.
    settings = (
        journal.settings()
        | streaming.written()
        | decay.written()
        | rules.written()
        | zone.written()
    )
    streaming, decay, zone = Streaming.of(settings), Decay.of(settings), Zone.of(settings)
    try:
        with (
            filelock.FileLock(root / ".streaming", timeout=0, mode=0o600),
            scratch_folder(root, "stream") as scratch,
        ):
            reader = Reader(Parsing.of(zone.given), Layout.of(), scratch, threads)
            window = scan_window(
                Store(root), ScanRules.of(settings), TokenBook(tokens.id_map, reader)
            )
            session = Session(
                root,
                partial(_new_state, streaming, decay, window.gap),
                window,
                StoredFacts(Period.of(settings), threads) if streaming.from_store else None,
                zone.timezone,
                on_updates or kept.extend,
            )
            session.take([])
            journal.keep_settings(settings)
            for lines in batches(events):
                session.take(lines)
            session.close()
    except filelock.Timeout:
        raise StoreBusyError(f"Another stream is running on the store {root}.") from None
    return Result(_summary(session), {"updates": pa.Table.from_pylist(kept, _UPDATE)})


def _new_state(streaming: Streaming, decay: Decay, gap: int) -> State:
    liveness = Liveness(
        decay.score_ttl, streaming.window, streaming.send_coefficient, streaming.cache_interval
    )
    return State(System(crossing_of(decay), liveness), gap, streaming.max_jump)


def _summary(session: Session) -> dict[str, Any]:
    system = session.state.system
    return {name: session.counts[name] for name in ("events", "bad_lines", "updates")} | {
        "held": len(session.state.gate.held),
        "dropped": dict(session.window.dropped),
        "messages": system.messages,
        "people": len(system),
        "as_of": None if system.now == -NEVER else show_time(system.now),
        "store": str(session.root),
    }
