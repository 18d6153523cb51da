"""Writing the report."""

from stcli.analysis.attributes import read_attributes
from stcli.analysis.population import Population
from stcli.analysis.window import Window, load_episodes
from stcli.api.command import command
from stcli.api.result import Result
from stcli.machine import Machine
from stcli.options.common import Common, Period
from stcli.options.reading import Layout, Parsing
from stcli.options.sharing import ReportFile, Reporting
from stcli.outputs import replacing
from stcli.readers.read import Reader
from stcli.report.model import Material
from stcli.report.page import render
from stcli.store.folder import Store


@command
def write_report(
    *, file: ReportFile, reporting: Reporting, parsing: Parsing, common: Common
) -> Result:
    """Write one self-contained HTML page on the store's current results."""
    store, threads = Store(common.root), Machine.of(common).workers()
    people, window = Population.of(store), _window(store)
    with replacing(file.output, store.root) as draft:
        reader = Reader(parsing, Layout.of(), draft.parent, threads)
        attributes = read_attributes(reader, reporting.people, people.names)
        episodes = load_episodes(store, window, threads)
        page, sections = render(
            Material(store, window, people, episodes, attributes, reporting, parsing.timezone)
        )
        size = draft.write_bytes(page.encode())
    summary = {"file": str(file.output), "bytes": size, "sections": sections}
    return Result(summary | window.summary() | {"aggregate": reporting.aggregate})


def _window(store: Store) -> Window:
    """The window of the main result, so that the page speaks of one period."""
    for table in ("exposures", "trace", "temporal_reachability", "message_reachability"):
        if store.is_current(table):
            return Window.stamped(store.stamp(table))
    return Window.of(store, Period.of())
