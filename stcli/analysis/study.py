"""Gathers what the commands on scores share: the window, the people and the live scores."""

from dataclasses import dataclass
from typing import Any

from contact_graph.arrays import Array, Scores
from stcli.analysis.population import Population, live_scores
from stcli.analysis.scores import Reports, read_reports, save_scores, stored_scores
from stcli.analysis.window import StoredPairs, Window
from stcli.errors import InputError
from stcli.machine import Machine
from stcli.options.reading import Layout, Parsing
from stcli.options.risk import Scoring
from stcli.privacy.results import screened
from stcli.readers.read import Reader
from stcli.store.folder import Store
from stcli.store.transaction import Transaction


@dataclass(frozen=True)
class Study:
    store: Store
    window: Window
    people: Population
    scores: Scores
    results: Array
    counts: dict[str, Any]

    @classmethod
    def of(
        cls, store: Store, reports: Reports, window: Window, ttl: int, *, every: bool = False
    ) -> "Study":
        """With `every`, those whose episodes the rule leaves out get a result too."""
        people = Population.of(store)
        people.listed |= every
        return cls(store, window, people, *live_scores(reports, people, window, ttl))

    def pairs(self) -> StoredPairs:
        return StoredPairs(self.store.open("episodes").path, self.window)


def stamp(store: Store, window: Window, *, scored: bool = False, **more: Any) -> dict[str, Any]:
    """Where a result came from."""
    versions = {"contacts": store.version("contacts")}
    versions |= {"scores": store.version("scores")} if scored else {}
    return versions | {"window": [window.start, window.end]} | more


def given_scores(
    store: Transaction, scoring: Scoring, parsing: Parsing, machine: Machine
) -> tuple[Reports, list[dict[str, Any]]]:
    """The scores in `--scores`, which replace the store's, or else the store's."""
    store.open("episodes")
    if scoring.scores:
        reader = Reader(parsing, Layout.of(), store.scratch, machine.workers())
        reports, accounts = read_reports(store, reader, scoring.scores, "scores")
        save_scores(store, reports := screened(store, reports))
        return reports, accounts
    if not store.has("scores"):
        raise InputError("The store has no scores yet. Give --scores FILE: person, time, [score].")
    return stored_scores(store, machine.workers()), []
